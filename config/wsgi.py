import gc
import os

from django.conf import settings
from django.core.cache import cache
from django.core.wsgi import get_wsgi_application
from django.template.loader import get_template
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

cache.set("started", True)  # a home that cannot be written stops the start, and not each list
reverse("home")  # loads every view before the server forks
for page in (settings.ASSETS / "templates").glob("*/*.html"):
    get_template(f"{page.parent.name}/{page.name}")
gc.freeze()  # so that no request waits for a collection of all that
