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
INSERT INTO conversations_migrations VALUES (1, 0, 1, '2026-12-21 14:42:39');
INSERT INTO conversations_migrations VALUES (2, 1, 1, '2026-12-21 14:42:39');
INSERT INTO conversations VALUES ('01a2990d-fa0a-7140-94cb-1b8617fb6f9d', 'http://127.0.0.1:9771 mike', 1797864159754, 'inventory inventory:write | adjust_stock | {"product":"basketballs","change":10…', 'inventory inventory:write | adjust_stock | {"product":"basketballs","change":10...');
INSERT INTO conversations VALUES ('01a2990d-faa4-736a-a8d3-de420c822abc', 'http://127.0.0.1:9771 mike', 1797864159908, 'sales sales:write | create_order | {"customer":"State University","product":"ba…', 'sales sales:write | create_order | {"customer":"state university","product":"ba...');
INSERT INTO turns VALUES ('01a2990d-fa0a-7134-a78d-9a0bbb820509', '01a2990d-fa0a-7140-94cb-1b8617fb6f9d', 1, 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', NULL, 1797864159754, 3, 'complete', '01a2990d-f9ba-77c9-993c-5d4270c96fa6', 0, 0, 8, 'inventory inventory:write | adjust_stock | {"product":"basketballs","change":100}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-fa0a-7134-a78d-9a0bbb820509","conversation_id":"01a2990d-fa0a-7140-94cb-1b8617fb6f9d","user":"mike","model":"scripted","messages":[{"role":"user","content":"inventory inventory:write | adjust_stock | {\"product\":\"basketballs\",\"change\":100}"}],"time":"2026-12-21T14:42:39.754Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"inventory","scopes":["inventory:read","inventory:write"]}],"by":"model","duration_ms":1}}
{"id":3,"type":"token","event":{"type":"token","at":142,"server":"inventory","method":"id_jag","outcome":"granted","requested":["inventory:read","inventory:write"],"granted":["inventory:read","inventory:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-inventory","client_id":"test_client","derived_from":["BZ3F7RMK7BEFIV6DVMF7JU5CVD","OS4RTJCL2FOFIYVGPOFT2L7W57"],"email":"mike@example.com","exp":1797864759,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797864159,"iss":"http://127.0.0.1:9771/as/inventory","jti":"QQRCEUR3ZOFPBYEGP75XRQGXGL","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"inventory:read inventory:write","sub":"mike"},"hops":[{"name":"id_jag","claims":{"act":{"sub":"deputy-cli"},"aud":"http://127.0.0.1:9771/as/inventory","client_id":"test_client","derived_from":["BZ3F7RMK7BEFIV6DVMF7JU5CVD","OS4RTJCL2FOFIYVGPOFT2L7W57"],"email":"mike@example.com","exp":1797864459,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797864159,"iss":"http://127.0.0.1:9771","jti":"KLRTIVX4RXGJOIIWK5JEZVF7UT","name":"Mike Manager","organizations":[],"preferred_username":"mike","resource":"api://progear-inventory","roles":[],"scope":"inventory:read inventory:write","sub":"mike"}},{"name":"access_token","claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-inventory","client_id":"test_client","derived_from":["BZ3F7RMK7BEFIV6DVMF7JU5CVD","OS4RTJCL2FOFIYVGPOFT2L7W57"],"email":"mike@example.com","exp":1797864759,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797864159,"iss":"http://127.0.0.1:9771/as/inventory","jti":"QQRCEUR3ZOFPBYEGP75XRQGXGL","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"inventory:read inventory:write","sub":"mike"}}],"duration_ms":140}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":146,"call_id":"call_34","server":"inventory","tool":"adjust_stock","arguments":{"product":"basketballs","change":100},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":150,"call_id":"call_34","status":"ok","result":{"success":true,"product":"Basketball","change":100,"available":2440},"reason":"","duration_ms":3}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":151,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-faa4-7361-8c74-c5fd9394984e', '01a2990d-faa4-736a-a8d3-de420c822abc', 1, 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', NULL, 1797864159908, 3, 'complete', '01a2990d-f9ba-77c9-993c-5d4270c96fa6', 0, 0, 8, 'sales sales:write | create_order | {"customer":"state university","product":"basketballs","quantity":30}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-faa4-7361-8c74-c5fd9394984e","conversation_id":"01a2990d-faa4-736a-a8d3-de420c822abc","user":"mike","model":"scripted","messages":[{"role":"user","content":"sales sales:write | create_order | {\"customer\":\"State University\",\"product\":\"basketballs\",\"quantity\":30}"}],"time":"2026-12-21T14:42:39.908Z"}}
{"id":2,"type":"route","event":{"type":"route","at":1,"servers":[{"name":"sales","scopes":["sales:read","sales:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":124,"server":"sales","method":"id_jag","outcome":"granted","requested":["sales:read","sales:write"],"granted":["sales:read","sales:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-sales","client_id":"test_client","derived_from":["BZ3F7RMK7BEFIV6DVMF7JU5CVD","OS4RTJCL2FOFIYVGPOFT2L7W57"],"email":"mike@example.com","exp":1797864759,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797864159,"iss":"http://127.0.0.1:9771/as/sales","jti":"C7ILKNBORZGS75VT7MIFTLOQDX","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"sales:read sales:write","sub":"mike"},"hops":[{"name":"id_jag","claims":{"act":{"sub":"deputy-cli"},"aud":"http://127.0.0.1:9771/as/sales","client_id":"test_client","derived_from":["BZ3F7RMK7BEFIV6DVMF7JU5CVD","OS4RTJCL2FOFIYVGPOFT2L7W57"],"email":"mike@example.com","exp":1797864459,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797864159,"iss":"http://127.0.0.1:9771","jti":"RN32V7OANJ367MQMWDDXYCFK6D","name":"Mike Manager","organizations":[],"preferred_username":"mike","resource":"api://progear-sales","roles":[],"scope":"sales:read sales:write","sub":"mike"}},{"name":"access_token","claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"api://progear-sales","client_id":"test_client","derived_from":["BZ3F7RMK7BEFIV6DVMF7JU5CVD","OS4RTJCL2FOFIYVGPOFT2L7W57"],"email":"mike@example.com","exp":1797864759,"groups":["ProGear-Sales","ProGear-Managers"],"iat":1797864159,"iss":"http://127.0.0.1:9771/as/sales","jti":"C7ILKNBORZGS75VT7MIFTLOQDX","name":"Mike Manager","organizations":[],"preferred_username":"mike","roles":[],"scope":"sales:read sales:write","sub":"mike"}}],"duration_ms":122}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":128,"call_id":"call_36","server":"sales","tool":"create_order","arguments":{"customer":"State University","product":"basketballs","quantity":30},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":132,"call_id":"call_36","status":"ok","result":{"success":true,"order_id":5,"total_cents":82770,"message":"Placed order 5 for State University: 30 × Basketball, $27.59 each, $827.70 in total."},"reason":"","duration_ms":3}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":134,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO audit_migrations VALUES (1, 0, 1, '2026-12-21 14:42:39');
INSERT INTO audit_migrations VALUES (2, 1, 1, '2026-12-21 14:42:39');
INSERT INTO audit_records VALUES (1, 1797864159896, 'token', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'inventory', '', 'inventory:read inventory:write', 'inventory:read inventory:write', 'granted', '', '01a2990d-fa0a-7134-a78d-9a0bbb820509', '', '9ff02cf5677457f772d7547887049cd9cf592809ee45535eeef2f6db037fcf60');
INSERT INTO audit_records VALUES (2, 1797864159901, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'inventory', 'adjust_stock', 'inventory:write', 'inventory:read inventory:write', 'started', '', '01a2990d-fa0a-7134-a78d-9a0bbb820509', 'call_34', '4d0cae217ae51e50c983af6a7070cb5e7c0135a888b90039b5f5395f10fe8a9d');
INSERT INTO audit_records VALUES (3, 1797864159903, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'inventory', 'adjust_stock', 'inventory:write', 'inventory:read inventory:write', 'ok', '', '01a2990d-fa0a-7134-a78d-9a0bbb820509', 'call_34', '1c78bde71a461718e8be8968cc253d3ddeaa4c68488a4525c031b432b406cc42');
INSERT INTO audit_records VALUES (4, 1797864160032, 'token', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'sales', '', 'sales:read sales:write', 'sales:read sales:write', 'granted', '', '01a2990d-faa4-7361-8c74-c5fd9394984e', '', '964c1b47addb4981c5abc4d1120db2bf0a02c359b6b9680e38464fea05358778');
INSERT INTO audit_records VALUES (5, 1797864160037, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'sales', 'create_order', 'sales:write', 'sales:read sales:write', 'started', '', '01a2990d-faa4-7361-8c74-c5fd9394984e', 'call_36', 'aa118a643a0f5d791e449ad9300660f44ff12b8f92b48fad80d26fc9ada6db67');
INSERT INTO audit_records VALUES (6, 1797864160040, 'tool', 'http://127.0.0.1:9771 mike', 'mike', 'deputy-cli', 'sales', 'create_order', 'sales:write', 'sales:read sales:write', 'ok', '', '01a2990d-faa4-7361-8c74-c5fd9394984e', 'call_36', '52343af4596348f08250971e77af34f7352432d6a71f45c7a86f3a71b1eb799f');
INSERT INTO sessions_migrations VALUES (1, 0, 1, '2026-12-21 14:42:39');
INSERT INTO sessions_migrations VALUES (2, 1, 1, '2026-12-21 14:42:39');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('conversations_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('audit_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('sessions_migrations', 2);
