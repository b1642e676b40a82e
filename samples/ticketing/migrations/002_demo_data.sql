-- +goose Up
WITH demo (organization, title, description, priority, created_by, days_ago, resolved_by, resolution) AS (VALUES
    ('msi', 'VPN drops every few minutes', 'Since the client update, the VPN disconnects about every ten minutes on office Wi-Fi.', 'high', 'bob', 12, '', ''),
    ('eng', 'Nightly build runs out of disk', 'The second runner fills its disk while it unpacks the test images.', 'urgent', 'alice', 10, 'alice', 'Old images are now pruned before each run.'),
    ('msi', 'Shared calendar is an hour off', 'Meetings on the sales calendar show an hour late for the London office.', 'medium', 'bob', 8, 'alice', 'Corrected the time zone of the calendar.'),
    ('eng', 'Staging certificate expires next month', 'Renew the wildcard certificate for staging, and automate the renewal.', 'medium', 'alice', 6, '', ''),
    ('msi', 'Laptop for the new account manager', 'Needs the standard image and a docking station by the first of the month.', 'low', 'alice', 4, '', ''),
    ('eng', 'Search is slow on the internal wiki', 'Queries of more than two words take over five seconds.', 'high', 'alice', 2, '', ''),
    ('msi', 'Expense export omits the currency', 'The CSV from the expense tool has amounts but no currency column.', 'medium', 'bob', 1, '', '')
)
INSERT INTO tickets (organization, title, description, priority, status, created_by, created_via, created_at, resolved_by, resolution)
SELECT organization, title, description, priority, iif(resolved_by = '', 'open', 'resolved'), created_by, 'demo-data',
       strftime('%Y-%m-%dT%H:%M:%SZ', 'now', -days_ago || ' days'), resolved_by, resolution
FROM demo ORDER BY days_ago DESC;
