import psycopg
import pytest

from tests.installation import installed

SCHEMA = """
SELECT table_name || column_name || data_type || is_nullable || coalesce(column_default, '')
FROM information_schema.columns WHERE table_schema = 'public' AND table_name NOT LIKE 'auth%'
UNION SELECT regexp_replace(indexdef, 'INDEX \\S+', '') FROM pg_indexes WHERE schemaname = 'public'
UNION SELECT conrelid::regclass || pg_get_constraintdef(oid) FROM pg_constraint
UNION SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
UNION SELECT prosrc FROM pg_proc WHERE proname LIKE 'pgtrigger%'
UNION SELECT app || name FROM django_migrations
"""


@pytest.mark.wheel
def test_a_new_installation_has_the_schema_that_the_migrations_give(tmp_path):
    def schema_after(*command):
        with installed(tmp_path) as novate:
            novate.run(*command)
            with psycopg.connect(novate.env["DATABASE_URL"]) as link:
                return set(link.execute(SCHEMA))

    assert schema_after("init", "--date", "2020-03-02") == schema_after("migrate")
