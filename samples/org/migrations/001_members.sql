-- +goose Up
CREATE TABLE organizations (
    id          TEXT PRIMARY KEY,
    name        TEXT NOT NULL,
    description TEXT NOT NULL
) STRICT;

CREATE TABLE members (
    organization TEXT NOT NULL REFERENCES organizations,
    username     TEXT NOT NULL COLLATE NOCASE,
    role         TEXT NOT NULL DEFAULT 'viewer',
    added_by     TEXT NOT NULL,
    added_via    TEXT NOT NULL,
    added_at     TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
    PRIMARY KEY (organization, username)
) STRICT, WITHOUT ROWID;
