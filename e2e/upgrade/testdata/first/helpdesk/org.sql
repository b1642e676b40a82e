CREATE TABLE org_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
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
INSERT INTO org_migrations VALUES (1, 0, 1, '2026-12-21 15:23:46');
INSERT INTO org_migrations VALUES (2, 1, 1, '2026-12-21 15:23:46');
INSERT INTO org_migrations VALUES (3, 2, 1, '2026-12-21 15:23:46');
INSERT INTO organizations VALUES ('msi', 'MSI', 'Sales, finance and office services');
INSERT INTO organizations VALUES ('eng', 'Engineering', 'Product development and infrastructure');
INSERT INTO members VALUES ('eng', 'alice', 'admin', 'alice', 'demo-data', '2026-12-21T15:23:46Z');
INSERT INTO members VALUES ('eng', 'carol', 'viewer', 'alice', 'demo-data', '2026-12-21T15:23:46Z');
INSERT INTO members VALUES ('msi', 'alice', 'admin', 'alice', 'demo-data', '2026-12-21T15:23:46Z');
INSERT INTO members VALUES ('msi', 'bob', 'user', 'alice', 'demo-data', '2026-12-21T15:23:46Z');
INSERT INTO members VALUES ('msi', 'carol', 'viewer', 'alice', 'test_client', '2026-12-21T15:23:46Z');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('org_migrations', 3);
