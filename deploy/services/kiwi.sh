#!/usr/bin/env bash
# kiwi.sh [PORT] runs an empty Kiwi TCMS on loopback until it is stopped. Sign in
# as winnow, with the password throwaway. Its makers' package for pip ends at 12.4.
# kiwi.sh install only sets it up.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
venv=$here/../../.tools/kiwi
export PYTHONPATH=$here PYTHONDONTWRITEBYTECODE=1 DJANGO_SETTINGS_MODULE=kiwi_settings
export DJANGO_SUPERUSER_PASSWORD=throwaway KIWI_DATA=$venv/empty

if [ ! -f "$venv/ready" ]; then
	python3 -m venv "$venv"
	"$venv/bin/pip" install -q wheel 'setuptools<80' kiwitcms==12.4
	rm -rf "$KIWI_DATA"
	mkdir "$KIWI_DATA"
	"$venv/bin/django-admin" migrate --run-syncdb --verbosity 0 --skip-checks
	"$venv/bin/django-admin" loaddata --verbosity 0 --skip-checks "$here/kiwi_rows.json"
	"$venv/bin/django-admin" createsuperuser --noinput --skip-checks --username winnow --email winnow@example.com
	touch "$venv/ready"
fi
[ "${1:-}" != install ] || exit 0
KIWI_DATA=$venv/port-${1:-8000}
rm -rf "$KIWI_DATA"
cp -r "$venv/empty" "$KIWI_DATA"
exec "$venv/bin/django-admin" runserver --noreload --skip-checks "127.0.0.1:${1:-8000}"
