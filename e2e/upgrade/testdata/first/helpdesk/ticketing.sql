CREATE TABLE ticketing_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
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
CREATE INDEX tickets_by_organization ON tickets (organization, id);
CREATE INDEX tickets_by_status ON tickets (organization, status, id);
CREATE INDEX tickets_by_author ON tickets (organization, created_by, id);
INSERT INTO ticketing_migrations VALUES (1, 0, 1, '2026-12-21 15:23:46');
INSERT INTO ticketing_migrations VALUES (2, 1, 1, '2026-12-21 15:23:46');
INSERT INTO ticketing_migrations VALUES (3, 2, 1, '2026-12-21 15:23:46');
INSERT INTO tickets VALUES (1, 'msi', 'VPN drops every few minutes', 'Since the client update, the VPN disconnects about every ten minutes on office Wi-Fi.', 'high', 'open', 'bob', 'demo-data', '2026-12-09T15:23:46Z', '', '');
INSERT INTO tickets VALUES (2, 'eng', 'Nightly build runs out of disk', 'The second runner fills its disk while it unpacks the test images.', 'urgent', 'resolved', 'alice', 'demo-data', '2026-12-11T15:23:46Z', 'alice', 'Old images are now pruned before each run.');
INSERT INTO tickets VALUES (3, 'msi', 'Shared calendar is an hour off', 'Meetings on the sales calendar show an hour late for the London office.', 'medium', 'resolved', 'bob', 'demo-data', '2026-12-13T15:23:46Z', 'alice', 'Corrected the time zone of the calendar.');
INSERT INTO tickets VALUES (4, 'eng', 'Staging certificate expires next month', 'Renew the wildcard certificate for staging, and automate the renewal.', 'medium', 'open', 'alice', 'demo-data', '2026-12-15T15:23:46Z', '', '');
INSERT INTO tickets VALUES (5, 'msi', 'Laptop for the new account manager', 'Needs the standard image and a docking station by the first of the month.', 'low', 'open', 'alice', 'demo-data', '2026-12-17T15:23:46Z', '', '');
INSERT INTO tickets VALUES (6, 'eng', 'Search is slow on the internal wiki', 'Queries of more than two words take over five seconds.', 'high', 'open', 'alice', 'demo-data', '2026-12-19T15:23:46Z', '', '');
INSERT INTO tickets VALUES (7, 'msi', 'Expense export omits the currency', 'The CSV from the expense tool has amounts but no currency column.', 'medium', 'open', 'bob', 'demo-data', '2026-12-20T15:23:46Z', '', '');
INSERT INTO tickets VALUES (8, 'msi', 'The café''s printer is jammed', 'Tray 2.
Serial 9007199254740993', 'high', 'resolved', 'bob', 'test_client', '2026-12-21T15:23:46Z', 'alice', 'Cleared the tray.');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('ticketing_migrations', 3);
INSERT INTO sqlite_sequence VALUES ('tickets', 9);
