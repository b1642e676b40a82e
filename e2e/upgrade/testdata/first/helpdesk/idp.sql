CREATE TABLE authserver_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
CREATE TABLE oauth_keys (
    issuer     TEXT   NOT NULL,
    serial     BIGINT NOT NULL,
    sealed_key TEXT   NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (issuer, serial)
);
CREATE TABLE oauth_clients (
    id          TEXT   PRIMARY KEY,
    metadata    TEXT   NOT NULL,
    secret_hash TEXT   NOT NULL,
    token_hash  TEXT   NOT NULL,
    created_at  BIGINT NOT NULL,
    used_at     BIGINT NOT NULL
);
CREATE INDEX oauth_clients_used ON oauth_clients (used_at);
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
CREATE TABLE oauth_revocations (
    id         TEXT   PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX oauth_revocations_expiry ON oauth_revocations (expires_at);
CREATE TABLE oauth_logins (
    login   TEXT PRIMARY KEY,
    subject TEXT NOT NULL
);
CREATE INDEX oauth_logins_subject ON oauth_logins (subject);
INSERT INTO authserver_migrations VALUES (1, 0, 1, '2026-12-21 15:23:46');
INSERT INTO authserver_migrations VALUES (2, 1, 1, '2026-12-21 15:23:46');
INSERT INTO oauth_keys VALUES ('/', 1, 'pXZ1k7vQJNDycVVME8xKOqbVhVpIk_KNHWqai0Ipj1vHiw6UmMcBkTsdd7247npQ7Y3cX9hgE50jtRxp8YNvW8kbFmpUc3QAWEiczXmz5aTihH8Res4xBz_RHOWaQC2Zz-SpMrw7otuUuRKJLJ151b0Tdku6awaK1mwVW17r7_wje8QhJ_fZI8apWjROaCzp86AsMLRLLcbCtRbRMdug5EexdAH2fDYppFz7pVBZK0U4f5Yw-6i1V2D4mKBS7LWH0nI7jMVc_3VuI044Mrd8MIaj20f4886CfNK1cL7aNO5dyjCMVCZFOzMw59qzDCA89Ye5kqmnB9TdVsO7yBiftbU-cLsbFVEHu9EwWz30pMK6pmAmLIiA9vSh5vDIQUOHCzIO6G4inDqgIKaCZhGO12k-e5MEv1HQcdRUVADxJXqtX-ARRcdIdJr6ulwMIjuTEz5UseHb9zbAzl0fGC7Iz1X5-eWfTa8Wca5fxAoDJVVXq-Rqdc4-O1Ed8CWkFDGWwFrY2iSBygK3uN7Xo0C1yiCxrLxZJWlqA4hVI8rvPBvkZbipmdMNX_9C1U8jBJJFVppyIdxyZtQNKxFSFojR-cYT9mXJK8VJv0SFjgLuHsU_JNxBF66JG9xtsuUSvkXIIJmg4QeyncCKRuH5PHgHClrVc85skKPSPQFf28dFAN6FrteXjzt-hR7izY5JKkEQhNyB7YuB0FCoe9m8Gtzmd5HB_6FHN8lVNraIatsLcRGYB_W_ZTrXgcMOj3exAtJfH9WNI5V2W9wtKy5muWLgJb2NU4bxGvNPPHBsOi8e2pCd-5MjK91qPvb-RMzW_FxlA46EhsQZLO_or4beAiltnsdMQJs2Hq9o5rSd4ppqoURxLFRuwyrTUH1EOgPHD_xAbLfecgHR4umSZIEdOjpVRrw4RHucvU3RORknx8b10wrWNDh9mVM5QhZWHZh1itn4REDF5OLtbdvyPSanXK7jLtG5TB6ZQSlR7NvftYkhzF2Ti1Fkyl2HENOUvj0GRQuDzUFbr_CxITKAcoNPmS473NKB7T7cr7mILyVfTOX46Iay8E2fjmdWyULnITJrL_oSqoIGGv0vH-bbTH4WaRHT5yovcUK4Giu79ZOSR-JH8Ls-irUHehPSlNdGVq3KpuKtzOOMhRQ7BzCmZ10ImPV2CxNVX3aSzmjYGzMUBiQzFC-egiWGOvrE3vO-y2X4u6wpPaZE75Qx0Xansgf5EdJTki45ZhdpOHPHFP9delwbbBQZ4Uk3VjPxZnYC_DWPyrJaSQR4SgfmIXXqrjFFm8TlD7Mk4IWW417KJjTcKKxzZro_kVksfGlvyNpPCo5X49IcYiWotemcF4fXEZDMk9yEcE-xAWGXKe7E4H4SMGYs1qUIPt8P4gmPFbzTN3dCD0iy9DeCqqVwxOj7JU_RFyME5VgcTMyD75csXs_oOrk8n302gidA1qZlJA49uMdn0HpExYNXtmqa8QUMm_Mq62AX_vRZ-_BFHjxGAd04NzGq1FeYkCMlnofZOWCLOeBeg6Uc9wFgFXHySVDwCBK0D0S0115Mm-qM9cUk1mXtGIJApc1UjFoWL3QJXwYiZVLQaP9z32QI1u7s3yMYhmaHMieKFuqO9w', 1797866626419);
INSERT INTO oauth_clients VALUES ('dcr-GQ2X5MZOGGTU3RUR4DKCMCFMLM', '{"client_name":"Demo agent","redirect_uris":["http://127.0.0.1/callback"],"grant_types":["authorization_code","refresh_token"],"response_types":["code"],"token_endpoint_auth_method":"client_secret_basic","software_id":"demo"}', 'VeBq8242VN5Nzl_rKg-uifH2xrrWK24FF76H-U2JhiM', 'X8JSsWs2sZ_ld8OM9XmWZW_HvFc1TXhOSXp0QtO4p2A', 1797866627684, 1797866627694);
INSERT INTO oauth_families VALUES ('OAFWTTWMQRCYDXBSG45ELL4EA3', 'deputy-cli', '{"family":"OAFWTTWMQRCYDXBSG45ELL4EA3","account":{"sub":"alice","preferred_username":"alice","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T15:23:46.404510587Z"}', 0, 1797866626423, 2428586626423);
INSERT INTO oauth_families VALUES ('CEPNCDPCGJMV3JY5PT3R2J7EZZ', 'deputy-cli', '{"family":"CEPNCDPCGJMV3JY5PT3R2J7EZZ","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T15:23:46.426728635Z"}', 0, 1797866626429, 2428586626429);
INSERT INTO oauth_families VALUES ('SHJVFQZ6E7Q26SPGKB2UHAIIRA', 'deputy-cli', '{"family":"SHJVFQZ6E7Q26SPGKB2UHAIIRA","account":{"sub":"carol","preferred_username":"carol","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T15:23:46.432410003Z"}', 0, 1797866626435, 2428586626435);
INSERT INTO oauth_families VALUES ('WCB4EXIJKAM52V2FXIEZD5A5AP', 'test_client', '{"family":"WCB4EXIJKAM52V2FXIEZD5A5AP","account":{"sub":"carol","preferred_username":"carol","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":["openid","profile","email","offline_access"],"scopes":["openid","profile","email","offline_access","chat"],"auth_time":"2026-12-21T15:23:46.661065689Z"}', 0, 1797866626665, 2428586626665);
INSERT INTO oauth_families VALUES ('K5B6NEOK2ZWWP2W5IXERZLZJJT', 'deputy-cli', '{"family":"K5B6NEOK2ZWWP2W5IXERZLZJJT","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T15:23:46.672152937Z"}', 0, 1797866627676, 2428586627676);
INSERT INTO oauth_families VALUES ('TTJ63D6DTYLMJMG6NLL2ILO35R', 'dcr-GQ2X5MZOGGTU3RUR4DKCMCFMLM', '{"family":"TTJ63D6DTYLMJMG6NLL2ILO35R","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"dcr-GQ2X5MZOGGTU3RUR4DKCMCFMLM","resource":"gateway","audience":["http://127.0.0.1:8371/mcp"],"requested":[],"scopes":["mcp:read","mcp:write"],"auth_time":"2026-12-21T15:23:47.68709749Z"}', 1, 1797866627694, 2428586627690);
INSERT INTO oauth_families VALUES ('ESICIFPMFEJE5LFF73W2Y5OTP7', 'upstream', '{"family":"ESICIFPMFEJE5LFF73W2Y5OTP7","account":{"sub":"alice","preferred_username":"alice","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"upstream","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":["openid","profile","email"],"scopes":["openid","profile","email","chat"],"auth_time":"2026-12-21T15:23:47.69703434Z"}', 0, 1797866627701, 2428586627701);
INSERT INTO oauth_families VALUES ('63VOU43RXXOOM7LK4SIGTBCZMU', 'test_client', '{"family":"63VOU43RXXOOM7LK4SIGTBCZMU","account":{"sub":"corp/alice","preferred_username":"corp/alice@example.com","name":"Alice Admin","roles":["admin"],"groups":null,"organizations":null},"client_id":"test_client","resource":"company","audience":["api://company"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T15:23:47.705429198Z"}', 0, 1797866627707, 2428586627707);
INSERT INTO oauth_families VALUES ('7F63V3HWWDQ7KO3F6F7KGGXDHJ', 'test_client', '{"family":"7F63V3HWWDQ7KO3F6F7KGGXDHJ","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"signed","audience":["api://signed"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T15:23:47.709280472Z"}', 0, 1797866627710, 2428586627710);
INSERT INTO oauth_families VALUES ('HZSZKLDL6OQDB25ZBZVPCB6TAQ', 'test_client', '{"family":"HZSZKLDL6OQDB25ZBZVPCB6TAQ","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"opaque","audience":["api://opaque"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T15:23:47.712952661Z"}', 0, 1797866627713, 2428586627713);
INSERT INTO oauth_families VALUES ('DBCDM3GNYSBF7YCUU7QTY5L4AY', 'test_client', '{"family":"DBCDM3GNYSBF7YCUU7QTY5L4AY","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"signed","audience":["api://signed"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T15:23:47.714497889Z"}', 0, 1797866627716, 2428586627716);
INSERT INTO oauth_revocations VALUES ('KR565LMY3JUL3KK3HLVFRCL4MH', 9366507707718);
INSERT INTO oauth_logins VALUES ('corp/alice@example.com', 'corp/alice');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('authserver_migrations', 2);
