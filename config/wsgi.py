import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

reverse("home")  # loads every view before the server forks
gc.freeze()  # so that no request waits for a collection of all that
