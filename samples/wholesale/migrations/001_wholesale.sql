-- +goose Up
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
