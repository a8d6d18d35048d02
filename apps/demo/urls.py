from django.urls import path

from apps.core import routes
from apps.demo import actions, roles

urlpatterns = [path("demo/sign-in/", roles.sign_in, name="demo-sign-in"), *routes.action(actions.InventPrices)]
