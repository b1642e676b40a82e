CREATE TABLE wholesale_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
CREATE TABLE products (
    sku         TEXT PRIMARY KEY,
    name        TEXT NOT NULL UNIQUE,
    price_cents INTEGER NOT NULL CHECK (price_cents > 0),
    cost_cents  INTEGER NOT NULL,
    stock       INTEGER NOT NULL CHECK (stock >= 0)
) STRICT;
CREATE TABLE tiers (
    name             TEXT PRIMARY KEY,
    discount_percent INTEGER NOT NULL
) STRICT;
CREATE TABLE volume_discounts (
    min_quantity     INTEGER PRIMARY KEY,
    discount_percent INTEGER NOT NULL
) STRICT;
CREATE TABLE customers (
    id    INTEGER PRIMARY KEY,
    name  TEXT NOT NULL UNIQUE,
    tier  TEXT NOT NULL REFERENCES tiers,
    email TEXT NOT NULL,
    terms TEXT NOT NULL
) STRICT;
CREATE TABLE orders (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    customer_id INTEGER NOT NULL REFERENCES customers,
    sku         TEXT NOT NULL REFERENCES products,
    quantity    INTEGER NOT NULL CHECK (quantity > 0),
    total_cents INTEGER NOT NULL,
    status      TEXT NOT NULL DEFAULT 'placed',
    created_by  TEXT NOT NULL,
    created_via TEXT NOT NULL,
    created_at  TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
) STRICT;
CREATE INDEX orders_by_customer ON orders (customer_id, id);
INSERT INTO wholesale_migrations VALUES (1, 0, 1, '2026-12-21 15:23:48');
INSERT INTO wholesale_migrations VALUES (2, 1, 1, '2026-12-21 15:23:48');
INSERT INTO wholesale_migrations VALUES (3, 2, 1, '2026-12-21 15:23:48');
INSERT INTO products VALUES ('BB-100', 'Basketball', 2999, 1650, 2410);
INSERT INTO products VALUES ('BB-200', 'Basketball Hoop', 24900, 15800, 85);
INSERT INTO products VALUES ('SB-100', 'Soccer Ball', 2499, 1275, 1820);
INSERT INTO products VALUES ('VB-100', 'Volleyball', 2199, 1190, 960);
INSERT INTO products VALUES ('FB-100', 'Football', 3299, 1840, 640);
INSERT INTO products VALUES ('BG-100', 'Baseball Glove', 5450, 3120, 410);
INSERT INTO products VALUES ('TR-100', 'Tennis Racket', 8900, 5230, 275);
INSERT INTO products VALUES ('TJ-100', 'Team Jersey', 3800, 1710, 5200);
INSERT INTO tiers VALUES ('standard', 0);
INSERT INTO tiers VALUES ('silver', 2);
INSERT INTO tiers VALUES ('gold', 5);
INSERT INTO tiers VALUES ('platinum', 8);
INSERT INTO volume_discounts VALUES (1, 0);
INSERT INTO volume_discounts VALUES (100, 5);
INSERT INTO volume_discounts VALUES (500, 10);
INSERT INTO volume_discounts VALUES (1000, 15);
INSERT INTO customers VALUES (1, 'State University', 'platinum', 'purchasing@state-university.example', 'net 60');
INSERT INTO customers VALUES (2, 'Riverside High School', 'gold', 'athletics@riverside-high.example', 'net 30');
INSERT INTO customers VALUES (3, 'Metro Youth League', 'silver', 'orders@metro-youth.example', 'net 30');
INSERT INTO customers VALUES (4, 'Lakeview High School', 'silver', 'office@lakeview-high.example', 'net 30');
INSERT INTO customers VALUES (5, 'Corner Sports Shop', 'standard', 'shop@corner-sports.example', 'prepaid');
INSERT INTO orders VALUES (1, 1, 'TJ-100', 600, 1869600, 'delivered', 'mike', 'demo-data', '2026-11-06T15:23:48Z');
INSERT INTO orders VALUES (2, 2, 'SB-100', 120, 269880, 'delivered', 'mike', 'demo-data', '2026-11-30T15:23:48Z');
INSERT INTO orders VALUES (3, 1, 'VB-100', 200, 382600, 'shipped', 'mike', 'demo-data', '2026-12-15T15:23:48Z');
INSERT INTO orders VALUES (4, 3, 'BB-200', 12, 292824, 'placed', 'mike', 'demo-data', '2026-12-19T15:23:48Z');
INSERT INTO orders VALUES (5, 1, 'BB-100', 30, 82770, 'placed', 'mike', 'test_client', '2026-12-21T15:23:49Z');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('wholesale_migrations', 3);
INSERT INTO sqlite_sequence VALUES ('orders', 5);
