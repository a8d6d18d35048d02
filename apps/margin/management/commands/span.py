from apps.core.commands import standalone
from apps.margin.span import command

Command = standalone(command)
