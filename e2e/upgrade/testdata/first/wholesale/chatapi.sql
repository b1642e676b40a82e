CREATE TABLE conversations_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
CREATE TABLE conversations (
    id           TEXT PRIMARY KEY,
    owner        TEXT NOT NULL,   -- the user's issuer and subject
    updated_at   BIGINT NOT NULL, -- Unix milliseconds, like every time here
    title        TEXT NOT NULL,
    folded_title TEXT NOT NULL
);
CREATE INDEX conversations_by_owner ON conversations (owner, updated_at, id);
CREATE TABLE turns (
    id              TEXT PRIMARY KEY,
    conversation_id TEXT NOT NULL REFERENCES conversations (id) ON DELETE CASCADE,
    position        BIGINT NOT NULL,
    owner           TEXT NOT NULL,
    username        TEXT NOT NULL,
    agent           TEXT NOT NULL,
    idempotency_key TEXT,
    created_at      BIGINT NOT NULL,
    version         BIGINT NOT NULL, -- rises with each update
    status          TEXT NOT NULL,
    runner          TEXT NOT NULL,   -- the process that runs it, or last did
    stop_requested  BIGINT NOT NULL,
    expires_at      BIGINT NOT NULL, -- of the approval that it waits for, or 0
    last_event_id   BIGINT NOT NULL,
    folded_text     TEXT NOT NULL,   -- the messages and the answer, for search
    log             TEXT NOT NULL    -- see turnlog.Packed
);
CREATE UNIQUE INDEX turns_in_order ON turns (conversation_id, position);
CREATE UNIQUE INDEX turns_by_key ON turns (owner, idempotency_key) WHERE idempotency_key IS NOT NULL;
CREATE INDEX turns_running ON turns (owner, runner, stop_requested, id) WHERE status = 'running';
CREATE INDEX turns_waiting ON turns (expires_at) WHERE status = 'awaiting_approval';
CREATE TABLE runners (
    id         TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE TABLE audit_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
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
CREATE TABLE sessions_migrations (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
CREATE TABLE sessions (
    id         TEXT PRIMARY KEY,
    proof      TEXT NOT NULL, -- a hash of the header's secret and the cookie's
    user_id    TEXT NOT NULL,
    tokens     TEXT NOT NULL, -- sealed
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);
INSERT INTO conversations_migrations VALUES (1, 0, 1, '2026-12-21 15:23:48');
INSERT INTO conversations_migrations VALUES (2, 1, 1, '2026-12-21 15:23:48');
INSERT INTO conversations VALUES ('01a29933-a716-792b-98b1-01ff11fa92d4', 'http://127.0.0.1:9771 mike', 1797866628886, 'inventory inventory:write | adjust_stock | {"product":"basketballs","change":10…', 'inventory inventory:write | adjust_stock | {"product":"basketballs","change":10...');
INSERT INTO conversations VALUES ('01a29933-a756-76b6-843c-ca3892a8d57d', 'http://127.0.0.1:9771 mike', 1797866628950, 'sales sales:write | create_order | {"customer":"State University","product":"ba…', 'sales sales:write | create_order | {"customer":"state university","product":"ba...');
INSERT INTO turns VALUES ('01a29933-a716-7925-8fc0-e021c97f68a9', '01a29933-a716-792b-98b1-01ff11fa92d4', 1, 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', NULL, 1797866628886, 3, 'complete', '01a29933-a604-7e9a-9e48-f0010f82dd1d', 0, 0, 8, 'inventory inventory:write | adjust_stock | {"product":"basketballs","change":100}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-a716-7925-8fc0-e021c97f68a9","conversation_id":"01a29933-a716-792b-98b1-01ff11fa92d4","user":"mike","model":"scripted","messages":[{"role":"user","content":"inventory inventory:write | adjust_stock | {\"product\":\"basketballs\",\"change\":100}"}],"time":"2026-12-21T15:23:48.886Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"inventory","scopes":["inventory:read","inventory:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":49,"server":"inventory","method":"id_jag","outcome":"granted","requested":["inventory:read","inventory:write"],"granted":["inventory:read","inventory:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-inventory","client_id":"test_client","derived_from":["U64PIN4I265YTK634QTLGD3TTU","UTW6AQ2VVBWZOL47SZY2NX5QO7"],"email":"mike@example.com","exp":1797867228,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797866628,"iss":"http://127.0.0.1:9771/as/inventory","jti":"HEO7PMMRPSEU3TVQGSPVACJVT6","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"inventory:read inventory:write","sub":"mike"},"hops":[{"name":"id_jag","claims":{"act":{"sub":"deputy-cli"},"aud":"http://127.0.0.1:9771/as/inventory","client_id":"test_client","derived_from":["U64PIN4I265YTK634QTLGD3TTU","UTW6AQ2VVBWZOL47SZY2NX5QO7"],"email":"mike@example.com","exp":1797866928,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797866628,"iss":"http://127.0.0.1:9771","jti":"DVYD2UOGKFVYUNYJQNMHTA5HUZ","name":"Mike Manager","organizations":[],"preferred_username":"mike","resource":"api://progear-inventory","roles":[],"scope":"inventory:read inventory:write","sub":"mike"}},{"name":"access_token","claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-inventory","client_id":"test_client","derived_from":["U64PIN4I265YTK634QTLGD3TTU","UTW6AQ2VVBWZOL47SZY2NX5QO7"],"email":"mike@example.com","exp":1797867228,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797866628,"iss":"http://127.0.0.1:9771/as/inventory","jti":"HEO7PMMRPSEU3TVQGSPVACJVT6","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"inventory:read inventory:write","sub":"mike"}}],"duration_ms":46}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":54,"call_id":"call_34","server":"inventory","tool":"adjust_stock","arguments":{"product":"basketballs","change":100},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":62,"call_id":"call_34","status":"ok","result":{"success":true,"product":"Basketball","change":100,"available":2440},"reason":"","duration_ms":3}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":63,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-a756-76af-8668-cfffe2d7cd85', '01a29933-a756-76b6-843c-ca3892a8d57d', 1, 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', NULL, 1797866628950, 3, 'complete', '01a29933-a604-7e9a-9e48-f0010f82dd1d', 0, 0, 8, 'sales sales:write | create_order | {"customer":"state university","product":"basketballs","quantity":30}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-a756-76af-8668-cfffe2d7cd85","conversation_id":"01a29933-a756-76b6-843c-ca3892a8d57d","user":"mike","model":"scripted","messages":[{"role":"user","content":"sales sales:write | create_order | {\"customer\":\"State University\",\"product\":\"basketballs\",\"quantity\":30}"}],"time":"2026-12-21T15:23:48.95Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"sales","scopes":["sales:read","sales:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":293,"server":"sales","method":"id_jag","outcome":"granted","requested":["sales:read","sales:write"],"granted":["sales:read","sales:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-sales","client_id":"test_client","derived_from":["U64PIN4I265YTK634QTLGD3TTU","UTW6AQ2VVBWZOL47SZY2NX5QO7"],"email":"mike@example.com","exp":1797867228,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797866628,"iss":"http://127.0.0.1:9771/as/sales","jti":"MZZJRHD54MP7OIDO23YBAWYN5C","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"sales:read sales:write","sub":"mike"},"hops":[{"name":"id_jag","claims":{"act":{"sub":"deputy-cli"},"aud":"http://127.0.0.1:9771/as/sales","client_id":"test_client","derived_from":["U64PIN4I265YTK634QTLGD3TTU","UTW6AQ2VVBWZOL47SZY2NX5QO7"],"email":"mike@example.com","exp":1797866928,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797866628,"iss":"http://127.0.0.1:9771","jti":"GN3PGTNNMLOT5YIEQBYY7TJPDL","name":"Mike Manager","organizations":[],"preferred_username":"mike","resource":"api://progear-sales","roles":[],"scope":"sales:read sales:write","sub":"mike"}},{"name":"access_token","claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-sales","client_id":"test_client","derived_from":["U64PIN4I265YTK634QTLGD3TTU","UTW6AQ2VVBWZOL47SZY2NX5QO7"],"email":"mike@example.com","exp":1797867228,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797866628,"iss":"http://127.0.0.1:9771/as/sales","jti":"MZZJRHD54MP7OIDO23YBAWYN5C","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"sales:read sales:write","sub":"mike"}}],"duration_ms":289}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":296,"call_id":"call_36","server":"sales","tool":"create_order","arguments":{"customer":"State University","product":"basketballs","quantity":30},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":301,"call_id":"call_36","status":"ok","result":{"success":true,"order_id":5,"total_cents":82770,"message":"Placed order 5 for State University: 30 × Basketball, $27.59 each, $827.70 in total."},"reason":"","duration_ms":3}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":302,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO audit_migrations VALUES (1, 0, 1, '2026-12-21 15:23:48');
INSERT INTO audit_migrations VALUES (2, 1, 1, '2026-12-21 15:23:48');
INSERT INTO audit_records VALUES (1, 1797866628935, 'token', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'inventory', '', 'inventory:read inventory:write', 'inventory:read inventory:write', 'granted', '', '01a29933-a716-7925-8fc0-e021c97f68a9', '', '434b2b955bc85f552c63ac1b643f16dd74d6b2bc2b55fb4e8f3f3aead1a9c0f4');
INSERT INTO audit_records VALUES (2, 1797866628944, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'inventory', 'adjust_stock', 'inventory:write', 'inventory:read inventory:write', 'started', '', '01a29933-a716-7925-8fc0-e021c97f68a9', 'call_34', 'b88e7655bdfd67ebbaa7fee6fe9fa456a0f8b0190897f4f6281d055bd4f26876');
INSERT INTO audit_records VALUES (3, 1797866628947, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'inventory', 'adjust_stock', 'inventory:write', 'inventory:read inventory:write', 'ok', '', '01a29933-a716-7925-8fc0-e021c97f68a9', 'call_34', '0fe05964060b00c2752fe0460f051f583e35000c454168ab58021b0af8e42a18');
INSERT INTO audit_records VALUES (4, 1797866629243, 'token', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'sales', '', 'sales:read sales:write', 'sales:read sales:write', 'granted', '', '01a29933-a756-76af-8668-cfffe2d7cd85', '', 'ccd0bbb27632a4bbea6831f3a8d68f99ae6091d524cec447fee76f52e9a1c692');
INSERT INTO audit_records VALUES (5, 1797866629247, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'sales', 'create_order', 'sales:write', 'sales:read sales:write', 'started', '', '01a29933-a756-76af-8668-cfffe2d7cd85', 'call_36', 'dbd0441e3f6698a117cf3e2f658c8775c37d2b672d01c30ee1363deb59305a78');
INSERT INTO audit_records VALUES (6, 1797866629250, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'sales', 'create_order', 'sales:write', 'sales:read sales:write', 'ok', '', '01a29933-a756-76af-8668-cfffe2d7cd85', 'call_36', 'b4f2c15956265f95a2d4ccecb8882599adef45077f4fb58c91788be262d8a448');
INSERT INTO sessions_migrations VALUES (1, 0, 1, '2026-12-21 15:23:48');
INSERT INTO sessions_migrations VALUES (2, 1, 1, '2026-12-21 15:23:48');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('conversations_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('audit_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('sessions_migrations', 2);
