-- +goose Up
INSERT INTO organizations (id, name, description) VALUES
    ('msi', 'MSI', 'Sales, finance and office services'),
    ('eng', 'Engineering', 'Product development and infrastructure');

INSERT INTO members (organization, username, role, added_by, added_via) VALUES
    ('msi', 'alice', 'admin', 'alice', 'demo-data'),
    ('msi', 'bob', 'user', 'alice', 'demo-data'),
    ('eng', 'alice', 'admin', 'alice', 'demo-data'),
    ('eng', 'carol', 'viewer', 'alice', 'demo-data');
