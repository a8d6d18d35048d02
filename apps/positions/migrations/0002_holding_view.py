from django.db import migrations

VIEW = """
CREATE VIEW positions_holding AS
SELECT
    account_id * 16777216 + series_id AS id, member_id, account_id, series_id,
    sum(long)::bigint AS carried_long,
    sum(short)::bigint AS carried_short,
    max(carried_price) AS carried_price,
    sum(greatest(quantity, 0)) AS bought,
    sum(greatest(-quantity, 0)) AS sold,
    coalesce(sum(greatest(quantity, 0)) FILTER (WHERE closes), 0) AS bought_to_close,
    coalesce(sum(greatest(-quantity, 0)) FILTER (WHERE closes), 0) AS sold_to_close,
    sum(cost) AS cost,
    sum(charged) AS charged,
    sum(cash) AS cash
FROM (
    SELECT member_id, account_id, series_id, long, short, price AS carried_price, 0 AS quantity, false AS closes, 0 AS cost,
        0 AS charged, 0 AS cash
    FROM positions_position WHERE date = (SELECT previous FROM core_businessday WHERE status <> 'cleared')
    UNION ALL
    SELECT member_id, account_id, series_id, 0, 0, NULL, quantity, closes, quantity * price,
        coalesce(charged, abs(quantity)), coalesce(cash, 0)
    FROM positions_side WHERE date = (SELECT date FROM core_businessday WHERE status <> 'cleared')
) AS lines
GROUP BY member_id, account_id, series_id
"""


class Migration(migrations.Migration):
    dependencies = [("positions", "0001_initial"), ("core", "0001_initial")]
    operations = [migrations.RunSQL(VIEW, "DROP VIEW positions_holding")]
