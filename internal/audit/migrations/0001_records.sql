-- +goose Up
CREATE TABLE audit_records (
    seq       BIGINT PRIMARY KEY,
    at        BIGINT NOT NULL,
    kind      TEXT NOT NULL,
    user_id   TEXT NOT NULL,
    username  TEXT NOT NULL,
    agent     TEXT NOT NULL,
    server    TEXT NOT NULL,
    tool      TEXT NOT NULL,
    requested TEXT NOT NULL,
    granted   TEXT NOT NULL,
    outcome   TEXT NOT NULL,
    reason    TEXT NOT NULL,
    turn_id   TEXT NOT NULL,
    call_id   TEXT NOT NULL,
    hash      TEXT NOT NULL
);
CREATE INDEX audit_by_user_id ON audit_records (user_id, seq);
CREATE INDEX audit_by_username ON audit_records (username, seq);
CREATE INDEX audit_by_server ON audit_records (server, seq);
CREATE INDEX audit_by_outcome ON audit_records (outcome, seq);
