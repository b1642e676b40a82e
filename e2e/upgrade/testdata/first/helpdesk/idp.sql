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
INSERT INTO authserver_migrations VALUES (1, 0, 1, '2026-12-21 14:42:21');
INSERT INTO authserver_migrations VALUES (2, 1, 1, '2026-12-21 14:42:21');
INSERT INTO oauth_keys VALUES ('/', 1, 'tpVyK0NCp16KYS_B05L7kLzIt680L1z7_t9GrTfGLJOAShnNk9AW750viYrCs5sPrFkAkH6Httw5gmQ5KxiP2RTNFFUldvB_9vcfKbRQoX4ChtDtXPxSe0O7l2QOueqjMJSdJ74vw1kCQ9Tv7i0DNEFNQlCZbnKgi_1h5SP6W_NvjzlGNmUCySIkxUmxJjej7wRxKC-0jxiPe_8FbSs5nTVvm2HgBee-3UXBzJUqO2Guyd2CWCwZsMJYbW9CSt8cv8HYHoOJ79HoG2gsDmJs2kyZ_4jf6Wq_qyX5nVYVg9mrwQxZltxCd6-PvRKkfbqagceEPQXt8EWglLmkD00KBIHt-zfuw-BBdwkJ7NETGPwVCq6JT_61oM7ts9maGGdd_LVAG0vrd5vAP4G36_dfJr3mF0srKWiIrV_R6uWgOASqKY44RUkca7icm3dJhJwaEMup37wWMc83YQUgyylUOKrsZ1fxjIqLZUtW1mmXfaR_4S8z99nxuiHOsX_wrrfYf4EHKg85pSLB45TGydl_UaSNeUxsOtOZqx5gRCekiFcT5c_onw4u-fhuvrdv1xnCzENh-1EMgnYjC9a6N7X4lZqZnV5jy2nZPgo_dms6kW-3vyV2rGHcKxGOJa_vBWyrr7JlW4skYA5JEzL8ukmYQX2P4NpLzCZ0Fr6lFhbpd8IdhTatgkNPE9AL80U3yI9U_CfPcb5pliQvatWfYSA1jg5-eKZZpgT-UZIT5WxjsXlD-Yp7CpUMmVCa4loJVE3xeo-kS-lhA1XKvVN_kk8VC8KQIwJc6Omb2-rCmLV-IOQQhz-AaruEaZaOQVluekRZZPr0CiqL0D0wYU2nGmVm2zR4FxqSXaRPk_C8OZlmpQVwi1E2EAK8wDP6zoLT7ttI551pqbNwMEheGTIfX9WUqtUKozm86ncuSkO8Wno07D91EpVfvGS0zUqhvQGeKt88vd7mOs3NE6RN0jqugxfU2JNipZ7WqHNyIuQCg-HRch5aDOBVe4QLnpEY7L24erf15I6681x_WrnY7MQNl2z7nfkhHI8nv962aUakmH2b860rnCBXf4n8_S6fxOasi5HnOb0dMb6eb5iyzVK5lMr1OUAKMyKL7xTiyoWh9Rw4XlK8iCkvrOJcC_nSIc1LMz8HM-D8pNNPM8_EVNbs5Ipb10I4qjX4QG2MYXqpo_9kOi7PH7L2lU0WHu4256VBdm2Kk7Sbn59EN_k3nPqhLBAxBDd8DkNwmtpSaC0sscTu10rpafiG66sFSF09WFUmz8oDbI3RaHvw-PcN-A3zUOVfN83lfmn14fvjLt5SgjhaFi9Znx8qNz4Nw6PyTeik_BcZqpysJQbj7r70eGi8-r3r_k91pgbE6_3m_mPdMu-O8iUDMU9f7qZttXgZKBdbogLxQfdTMm_htgRzs1OyCJGrWKfQfVWYk8VG7QbNSkTYij42RjnZvUXDXsUem6f-roMxfS38hSRRwrDXaZBO6KdqNhGg3FU3YWOHHj4kP0V9LKMovexO2T0__qDgESA5V_r2qHr9UPUHa10FlI_Uq-pthKrNJGTnxIHJ7tNyhCenSrijsxqmm2v6PL02kHNBGkXApaKpVEL3dGVCgVVCPJHRtvnMrxs', 1797864141084);
INSERT INTO oauth_clients VALUES ('dcr-RR53JEYI2PV557ZZ3CZXINUANL', '{"client_name":"Demo agent","redirect_uris":["http://127.0.0.1/callback"],"grant_types":["authorization_code","refresh_token"],"response_types":["code"],"token_endpoint_auth_method":"client_secret_basic","software_id":"demo"}', 'KaP6ruZGSvQ8h0cI-UMmzt34sEczLNpQUziFAUFhxaI', 'oxslpjeVP11TUqaKQzYe6KFgab_xT3n0Wl_Vkk0iAVA', 1797864142364, 1797864142372);
INSERT INTO oauth_families VALUES ('BD3TEMJXZVCSOWN5C2MVT437MS', 'deputy-cli', '{"family":"BD3TEMJXZVCSOWN5C2MVT437MS","account":{"sub":"alice","preferred_username":"alice","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T14:42:21.113198674Z"}', 0, 1797864141116, 2428584141116);
INSERT INTO oauth_families VALUES ('F6JXG2OEC56RWK527KU4HSVQOV', 'deputy-cli', '{"family":"F6JXG2OEC56RWK527KU4HSVQOV","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T14:42:21.11841001Z"}', 0, 1797864141120, 2428584141120);
INSERT INTO oauth_families VALUES ('S67ZQYJ3HMH2IBUXVRY2IHLVHG', 'deputy-cli', '{"family":"S67ZQYJ3HMH2IBUXVRY2IHLVHG","account":{"sub":"carol","preferred_username":"carol","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T14:42:21.122725415Z"}', 0, 1797864141125, 2428584141125);
INSERT INTO oauth_families VALUES ('H22GIC3ZOQMU7GOD6MWIB3FVFJ', 'test_client', '{"family":"H22GIC3ZOQMU7GOD6MWIB3FVFJ","account":{"sub":"carol","preferred_username":"carol","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":["openid","profile","email","offline_access"],"scopes":["openid","profile","email","offline_access","chat"],"auth_time":"2026-12-21T14:42:21.344456932Z"}', 0, 1797864141348, 2428584141348);
INSERT INTO oauth_families VALUES ('ORPCC57JZCOPVBOE6HF53MQ2SQ', 'deputy-cli', '{"family":"ORPCC57JZCOPVBOE6HF53MQ2SQ","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"deputy-cli","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":[],"scopes":["chat"],"auth_time":"2026-12-21T14:42:21.355180167Z"}', 0, 1797864142361, 2428584142361);
INSERT INTO oauth_families VALUES ('RNXWSFAIRLD4KCZYM5DCKSRITZ', 'dcr-RR53JEYI2PV557ZZ3CZXINUANL', '{"family":"RNXWSFAIRLD4KCZYM5DCKSRITZ","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"dcr-RR53JEYI2PV557ZZ3CZXINUANL","resource":"gateway","audience":["http://127.0.0.1:8371/mcp"],"requested":[],"scopes":["mcp:read","mcp:write"],"auth_time":"2026-12-21T14:42:22.366148382Z"}', 1, 1797864142373, 2428584142369);
INSERT INTO oauth_families VALUES ('JPBASRHKUW4TRA44YBJN5IA6FY', 'upstream', '{"family":"JPBASRHKUW4TRA44YBJN5IA6FY","account":{"sub":"alice","preferred_username":"alice","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"upstream","resource":"chat","audience":["http://127.0.0.1:8371/api"],"requested":["openid","profile","email"],"scopes":["openid","profile","email","chat"],"auth_time":"2026-12-21T14:42:22.375436295Z"}', 0, 1797864142379, 2428584142379);
INSERT INTO oauth_families VALUES ('MG6FMWOK6ZLNVDVJDLWLGNF55Z', 'test_client', '{"family":"MG6FMWOK6ZLNVDVJDLWLGNF55Z","account":{"sub":"corp/alice","preferred_username":"corp/alice@example.com","name":"Alice Admin","roles":["admin"],"groups":null,"organizations":null},"client_id":"test_client","resource":"company","audience":["api://company"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T14:42:22.382484927Z"}', 0, 1797864142385, 2428584142385);
INSERT INTO oauth_families VALUES ('JLPN2URRUOQHWC6DTVWY56CXDQ', 'test_client', '{"family":"JLPN2URRUOQHWC6DTVWY56CXDQ","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"signed","audience":["api://signed"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T14:42:22.386672613Z"}', 0, 1797864142388, 2428584142388);
INSERT INTO oauth_families VALUES ('BBW6I7S3F7OK77HFBNRFMBJMCC', 'test_client', '{"family":"BBW6I7S3F7OK77HFBNRFMBJMCC","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"opaque","audience":["api://opaque"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T14:42:22.390036262Z"}', 0, 1797864142390, 2428584142390);
INSERT INTO oauth_families VALUES ('NYDBROR7UOWBZQUHTHLRG7IDZE', 'test_client', '{"family":"NYDBROR7UOWBZQUHTHLRG7IDZE","account":{"sub":"bob","preferred_username":"bob","roles":null,"groups":null,"organizations":null,"demo":true},"client_id":"test_client","resource":"signed","audience":["api://signed"],"requested":[],"scopes":["read"],"auth_time":"2026-12-21T14:42:22.391384151Z"}', 0, 1797864142393, 2428584142393);
INSERT INTO oauth_revocations VALUES ('MO7QQI5WT4GEO2JQVPRNBHP2KX', 9366505222395);
INSERT INTO oauth_logins VALUES ('corp/alice@example.com', 'corp/alice');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('authserver_migrations', 2);
