-- +goose Up

-- The highest serial of an issuer signs. The primary key makes replicas that
-- rotate at once agree on one key.
CREATE TABLE oauth_keys (
    issuer     TEXT   NOT NULL,
    serial     BIGINT NOT NULL,
    sealed_key TEXT   NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (issuer, serial)
);

-- Clients that registered themselves.
CREATE TABLE oauth_clients (
    id          TEXT   PRIMARY KEY,
    metadata    TEXT   NOT NULL,
    secret_hash TEXT   NOT NULL,
    token_hash  TEXT   NOT NULL,
    created_at  BIGINT NOT NULL,
    used_at     BIGINT NOT NULL
);
CREATE INDEX oauth_clients_used ON oauth_clients (used_at);

-- One row for a sign-in and all its refresh tokens, which are derived from the
-- id and the generation and never stored.
CREATE TABLE oauth_families (
    id         TEXT   PRIMARY KEY,
    client_id  TEXT   NOT NULL,
    consent    TEXT   NOT NULL,
    generation BIGINT NOT NULL,
    rotated_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX oauth_families_expiry ON oauth_families (expires_at);
CREATE INDEX oauth_families_client ON oauth_families (client_id);

-- Revoked token and family ids. They are here and not in Redis so that losing
-- Redis revives none.
CREATE TABLE oauth_revocations (
    id         TEXT   PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX oauth_revocations_expiry ON oauth_revocations (expires_at);

-- Each upstream login, in lower case, and the user who first had it.
CREATE TABLE oauth_logins (
    login   TEXT PRIMARY KEY,
    subject TEXT NOT NULL
);
CREATE INDEX oauth_logins_subject ON oauth_logins (subject);
