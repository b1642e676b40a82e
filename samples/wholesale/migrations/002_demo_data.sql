-- +goose Up
INSERT INTO products (sku, name, price_cents, cost_cents, stock) VALUES
    ('BB-100', 'Basketball', 2999, 1650, 2340),
    ('BB-200', 'Basketball Hoop', 24900, 15800, 85),
    ('SB-100', 'Soccer Ball', 2499, 1275, 1820),
    ('VB-100', 'Volleyball', 2199, 1190, 960),
    ('FB-100', 'Football', 3299, 1840, 640),
    ('BG-100', 'Baseball Glove', 5450, 3120, 410),
    ('TR-100', 'Tennis Racket', 8900, 5230, 275),
    ('TJ-100', 'Team Jersey', 3800, 1710, 5200);

INSERT INTO tiers (name, discount_percent) VALUES ('standard', 0), ('silver', 2), ('gold', 5), ('platinum', 8);

INSERT INTO volume_discounts (min_quantity, discount_percent) VALUES (1, 0), (100, 5), (500, 10), (1000, 15);

INSERT INTO customers (id, name, tier, email, terms) VALUES
    (1, 'State University', 'platinum', 'purchasing@state-university.example', 'net 60'),
    (2, 'Riverside High School', 'gold', 'athletics@riverside-high.example', 'net 30'),
    (3, 'Metro Youth League', 'silver', 'orders@metro-youth.example', 'net 30'),
    (4, 'Lakeview High School', 'silver', 'office@lakeview-high.example', 'net 30'),
    (5, 'Corner Sports Shop', 'standard', 'shop@corner-sports.example', 'prepaid');

WITH demo (customer_id, sku, quantity, total_cents, status, created_by, days_ago) AS (VALUES
    (1, 'TJ-100', 600, 1869600, 'delivered', 'mike', 45),
    (2, 'SB-100', 120, 269880, 'delivered', 'mike', 21),
    (1, 'VB-100', 200, 382600, 'shipped', 'mike', 6),
    (3, 'BB-200', 12, 292824, 'placed', 'mike', 2)
)
INSERT INTO orders (customer_id, sku, quantity, total_cents, status, created_by, created_via, created_at)
SELECT customer_id, sku, quantity, total_cents, status, created_by, 'demo-data',
       strftime('%Y-%m-%dT%H:%M:%SZ', 'now', -days_ago || ' days')
FROM demo ORDER BY days_ago DESC;
