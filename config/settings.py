import atexit
import gc
import secrets

import django_stubs_ext
import environ

from config.home import IN_CHECKOUT, ROOT, find_home, secret_key

django_stubs_ext.monkeypatch()
gc.set_threshold(50_000)  # by default Python looks for cycles so often that it takes a fifth of our time
atexit.register(gc.freeze)  # and once more on the way out, for a third of a second
env = environ.Env()

NOVATE_HOME = find_home()
NOVATE_DEMO = env.bool("NOVATE_DEMO", False)
NOVATE_TIMETABLE = env.bool("NOVATE_TIMETABLE", False)
NOVATE_WORKERS = env.int("NOVATE_WORKERS", 2)
ASSETS = ROOT if IN_CHECKOUT else ROOT / "config"

SECRET_KEY = env.str("NOVATE_SECRET_KEY", "") or secret_key(NOVATE_HOME)
DEBUG = env.bool("NOVATE_DEBUG", False)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("NOVATE_HOSTS", default=[])]
if env.bool("NOVATE_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
NOVATE_TWO_FACTOR = not NOVATE_DEMO
NOVATE_IDLE_MINUTES = env.int("NOVATE_IDLE_MINUTES", 30)
NOVATE_API_RATE = env.int("NOVATE_API_RATE", 6000)  # requests a minute, for each key
NOVATE_WEBHOOKS_ALLOW = env.list("NOVATE_WEBHOOKS_ALLOW", default=[])  # any of: private, http, redirects
NOVATE_METRICS_TOKEN = env.str("NOVATE_METRICS_TOKEN", "")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "pgtrigger",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "drf_standardized_errors",
    "apps.core",
    "apps.accounts",
    "apps.contracts",
    "apps.ledger",
    "apps.positions",
    "apps.margin",
    "apps.payments",
    "apps.collateral",
    "apps.risk",
    "apps.delivery",
    "apps.exercise",
    "apps.market",
    "apps.defaults",
    "apps.fx",
    "apps.clearing",
    "apps.integrations",
    "apps.portal",
    "apps.demo",
]
MIDDLEWARE = [
    "apps.core.middleware.HeadersMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apps.accounts.sessions.SessionGuard",
    "apps.core.middleware.AccessMiddleware",
]
ROOT_URLCONF = "config.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "apps.core.templatetags.novate"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.portal.navigation.frame",
                "apps.demo.roles.offer",
            ],
        },
    }
]

# `novate` sets both URLs when it starts the embedded servers. The defaults let tools import the settings without them.
DATABASES = {"default": env.db_url_config(env.str("DATABASE_URL", "") or "postgresql:///novate")}
DATABASES["default"].update(CONN_MAX_AGE=60, CONN_HEALTH_CHECKS=True)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": NOVATE_HOME / "cache",
        "KEY_PREFIX": secrets.token_hex(8),  # the web server's forks share it, and a restart begins afresh
    }
}

CELERY_BROKER_URL = (env.str("REDIS_URL", "") or "redis://localhost").replace("unix://", "redis+socket://", 1)
# Installations that share one Redis must not take each other's tasks.
CELERY_BROKER_TRANSPORT_OPTIONS = {"global_keyprefix": f"{DATABASES['default']['NAME']}:"}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": 15, "options": {"expires": 15}}
    for task in ("apps.clearing.tasks.tick", "apps.accounts.tasks.catch_up", "apps.integrations.tasks.send_webhooks")
}

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 12 * 60 * 60
PASSWORD_RESET_TIMEOUT = 2 * 24 * 60 * 60

LANGUAGE_CODE = "en-gb"
USE_I18N = False  # strings are marked, but with no translation to find, looking would only slow each page
TIME_ZONE = "Asia/Bangkok"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["apps.accounts.authentication.BearerKey"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_standardized_errors.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "drf_standardized_errors.handler.exception_handler",
    "URL_FORMAT_OVERRIDE": None,
}
DRF_STANDARDIZED_ERRORS = {
    "EXCEPTION_HANDLER_CLASS": "apps.core.api.RefusalHandler",
    "ALLOWED_ERROR_STATUS_CODES": [],
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Novate API",
    "DESCRIPTION": "Send `Authorization: Bearer KEY`. Amounts are strings; a positive one is paid to the member.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["apps.core.schema.share_parts"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "apps.core.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "apps": {"level": env.str("NOVATE_LOG_LEVEL", "WARNING")}},
}

NOVATE_URL = env.str("NOVATE_URL", "http://127.0.0.1:8000").rstrip("/")  # for links in email
DEFAULT_FROM_EMAIL = env.str("NOVATE_EMAIL_FROM", "novate@localhost")
vars().update(env.email_url("NOVATE_EMAIL_URL", "filemail://"), EMAIL_FILE_PATH=NOVATE_HOME / "mail", EMAIL_TIMEOUT=20)
