from django.urls import path

from apps.demo import roles

urlpatterns = [path("demo/sign-in/", roles.sign_in, name="demo-sign-in")]
