-- +goose Up
CREATE TABLE tickets (
    -- AUTOINCREMENT, so that a deleted ticket's number never names another.
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    organization TEXT NOT NULL,
    title        TEXT NOT NULL,
    description  TEXT NOT NULL,
    priority     TEXT NOT NULL,
    status       TEXT NOT NULL DEFAULT 'open',
    created_by   TEXT NOT NULL COLLATE NOCASE,
    created_via  TEXT NOT NULL,
    created_at   TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    resolved_by  TEXT NOT NULL DEFAULT '',
    resolution   TEXT NOT NULL DEFAULT ''
) STRICT;

-- One for each way of listing, so that a page costs the same in any table size.
CREATE INDEX tickets_by_organization ON tickets (organization, id);
CREATE INDEX tickets_by_status ON tickets (organization, status, id);
CREATE INDEX tickets_by_author ON tickets (organization, created_by, id);
