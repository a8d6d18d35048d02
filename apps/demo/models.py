from django.db import models


class Demonstration(models.Model):
    """Its one row marks a database as the demonstration market's. Only `demo` writes it, and only to an empty one."""

    built_at = models.DateTimeField(auto_now_add=True)
