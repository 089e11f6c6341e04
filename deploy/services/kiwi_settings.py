"""Settings for a throwaway Kiwi TCMS on loopback. KIWI_DATA names its folder."""

import os

from tcms.settings.common import *  # noqa: F403

DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": os.environ["KIWI_DATA"] + "/kiwi.sqlite"}}
DEBUG = True
SECURE_SSL_REDIRECT = False
# Nothing leaves this machine.
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
ANONYMOUS_ANALYTICS = False
