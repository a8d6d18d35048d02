from importlib import import_module

from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        import_module("config.celery")  # so that a task sent from any process goes to our broker
        # A lower app never calls a higher one: each app fills the lower apps' registries from these modules.
        autodiscover_modules("parameters", "events", "files", "requests", "checks")
