"""Settings for a throwaway Kiwi TCMS on loopback. KIWI_DATA names its folder."""

import gc
import inspect
import os

from tcms.settings.common import *  # noqa: F403

# Kiwi 12.4's RPC library uses this function, which Python 3.11 removed.
inspect.getargspec = lambda f: inspect.getfullargspec(f)[:4]
# Its migrations would otherwise spend most of their time collecting garbage.
gc.set_threshold(200_000, 20, 100)

DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": os.environ["KIWI_DATA"] + "/kiwi.sqlite"}}
DEBUG = True
SECURE_SSL_REDIRECT = False
# Nothing leaves this machine.
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
ANONYMOUS_ANALYTICS = False
