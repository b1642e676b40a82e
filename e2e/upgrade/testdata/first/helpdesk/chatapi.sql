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
INSERT INTO conversations_migrations VALUES (1, 0, 1, '2026-12-21 14:42:21');
INSERT INTO conversations_migrations VALUES (2, 1, 1, '2026-12-21 14:42:21');
INSERT INTO conversations VALUES ('01a2990d-b149-784c-bd99-e7584d62134b', 'http://127.0.0.1:9771 bob', 1797864141181, 'Ünser Drucker', 'ünser drucker');
INSERT INTO conversations VALUES ('01a2990d-b18b-7ee0-acd4-2208534211fc', 'http://127.0.0.1:9771 bob', 1797864141195, 'ticketing tickets:write | create_ticket | {"title":"Sent once"}', 'ticketing tickets:write | create_ticket | {"title":"sent once"}');
INSERT INTO conversations VALUES ('01a2990d-b19e-72b3-be0d-9e1e3c12c8db', 'http://127.0.0.1:9771 bob', 1797864141214, 'Break off in the middle', 'break off in the middle');
INSERT INTO conversations VALUES ('01a2990d-b1a6-7580-a0dc-c8da57a27a52', 'http://127.0.0.1:9771 bob', 1797864141222, 'Use the server that is gone', 'use the server that is gone');
INSERT INTO conversations VALUES ('01a2990d-b1ae-7214-8992-4a9ed6e8f20d', 'http://127.0.0.1:9771 bob', 1797864141230, 'Go on until I stop you', 'go on until i stop you');
INSERT INTO conversations VALUES ('01a2990d-b1b8-7cf7-94e2-31348f8b8f56', 'http://127.0.0.1:9771 carol', 1797864141240, 'ticketing tickets:write | create_ticket | {"title":"Not for a viewer"}', 'ticketing tickets:write | create_ticket | {"title":"not for a viewer"}');
INSERT INTO conversations VALUES ('01a2990d-b1c7-7634-bc8a-3ee05b1cf3fa', 'http://127.0.0.1:9771 alice', 1797864141255, 'ticketing tickets:write | resolve_ticket | {"ticket_id":8,"resolution":"Cleared…', 'ticketing tickets:write | resolve_ticket | {"ticket_id":8,"resolution":"cleared...');
INSERT INTO conversations VALUES ('01a2990d-b1da-752b-b61e-3b88216f6bcc', 'http://127.0.0.1:9771 alice', 1797864141274, 'org org:write | add_member | {"organization":"msi","username":"carol"}', 'org org:write | add_member | {"organization":"msi","username":"carol"}');
INSERT INTO conversations VALUES ('01a2990d-b1f1-7bf2-be65-b82c9b35d851', 'http://127.0.0.1:9771 alice', 1797864141297, 'ticketing tickets:write | delete_ticket | {"ticket_id":9}', 'ticketing tickets:write | delete_ticket | {"ticket_id":9}');
INSERT INTO conversations VALUES ('01a2990d-b206-7ae0-910b-5898657afd12', 'http://127.0.0.1:9771 alice', 1797864141318, 'ticketing tickets:write | delete_ticket | {"ticket_id":1}', 'ticketing tickets:write | delete_ticket | {"ticket_id":1}');
INSERT INTO conversations VALUES ('01a2990d-b217-7b26-8965-07429b86a69d', 'http://127.0.0.1:9771 alice', 1797864141335, 'ticketing tickets:write | delete_ticket | {"ticket_id":2}', 'ticketing tickets:write | delete_ticket | {"ticket_id":2}');
INSERT INTO turns VALUES ('01a2990d-b149-7845-92be-67259952c051', '01a2990d-b149-784c-bd99-e7584d62134b', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797864141129, 1, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'think about the café''s printer
it''s “jammed”:
c:\tray "2" <b>&amp;</b> 紙詰まり 🖨', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b149-7845-92be-67259952c051","conversation_id":"01a2990d-b149-784c-bd99-e7584d62134b","user":"bob","model":"scripted","messages":[{"role":"user","content":"Think about the café''s printer"}],"time":"2026-12-21T14:42:21.129Z"}}
{"id":2,"type":"route","event":{"type":"route","at":5,"servers":[],"by":"model","duration_ms":3}}
{"id":3,"type":"reasoning","event":{"type":"reasoning","text":"Paper, most likely."},"pieces":[19]}
{"id":4,"type":"text","event":{"type":"text","content":"It''s “jammed”:\nC:\\tray \"2\" <b>&amp;</b> 紙詰まり 🖨"},"pieces":[20,15,13,17]}
{"id":8,"type":"done","event":{"type":"done","at":6,"status":"complete","usage":{"prompt_tokens":20,"completion_tokens":10,"total_tokens":30}}}
');
INSERT INTO turns VALUES ('01a2990d-b158-7ef6-b7d2-13873eb6e38a', '01a2990d-b149-784c-bd99-e7584d62134b', 2, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797864141144, 3, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'ticketing tickets:write | create_ticket | {"title":"the café''s printer is jammed","description":"tray 2.\nserial 9007199254740993","priority":"high"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b158-7ef6-b7d2-13873eb6e38a","conversation_id":"01a2990d-b149-784c-bd99-e7584d62134b","user":"bob","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | create_ticket | {\"title\":\"The café''s printer is jammed\",\"description\":\"Tray 2.\\nSerial 9007199254740993\",\"priority\":\"high\"}"}],"time":"2026-12-21T14:42:21.144Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":12,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["F6JXG2OEC56RWK527KU4HSVQOV","VPW6A2S6ZLZGLHTZUQ3XMZUJFP"],"email":"bob@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"5W3OBHPKXKXHMYHLEGVJFDCO2J","name":"Bob User","organizations":["msi"],"preferred_username":"bob","roles":["user"],"scope":"tickets:read tickets:write","sub":"bob"},"hops":[],"duration_ms":8}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":19,"call_id":"call_3","server":"ticketing","tool":"create_ticket","arguments":{"title":"The café''s printer is jammed","description":"Tray 2.\nSerial 9007199254740993","priority":"high"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":31,"call_id":"call_3","status":"ok","result":{"success":true,"ticket_id":8,"message":"Created ticket 8 in msi as bob."},"reason":"","duration_ms":8}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":32,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b17d-7953-83a4-0eafe118d521', '01a2990d-b149-784c-bd99-e7584d62134b', 3, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797864141181, 1, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'ticketing | get_ticket | {"ticket_id":9007199254740993}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b17d-7953-83a4-0eafe118d521","conversation_id":"01a2990d-b149-784c-bd99-e7584d62134b","user":"bob","model":"scripted","messages":[{"role":"user","content":"ticketing | get_ticket | {\"ticket_id\":9007199254740993}"}],"time":"2026-12-21T14:42:21.181Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":6,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read"],"granted":["tickets:read"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["F6JXG2OEC56RWK527KU4HSVQOV","VPW6A2S6ZLZGLHTZUQ3XMZUJFP"],"email":"bob@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"EDCVZJ4NL5D53OB2LZB4XDX5R6","name":"Bob User","organizations":["msi"],"preferred_username":"bob","roles":["user"],"scope":"tickets:read","sub":"bob"},"hops":[],"duration_ms":3}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":9,"call_id":"call_5","server":"ticketing","tool":"get_ticket","arguments":{"ticket_id":9007199254740993},"write":false}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":10,"call_id":"call_5","status":"error","result":"Ticket 9007199254740993 was not found.","reason":"Ticket 9007199254740993 was not found.","duration_ms":1}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":11,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b18b-7ed6-9055-9c5370d4a7cd', '01a2990d-b18b-7ee0-acd4-2208534211fc', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'once', 1797864141195, 3, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'ticketing tickets:write | create_ticket | {"title":"sent once"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b18b-7ed6-9055-9c5370d4a7cd","conversation_id":"01a2990d-b18b-7ee0-acd4-2208534211fc","user":"bob","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | create_ticket | {\"title\":\"Sent once\"}"}],"time":"2026-12-21T14:42:21.195Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["F6JXG2OEC56RWK527KU4HSVQOV","VPW6A2S6ZLZGLHTZUQ3XMZUJFP"],"email":"bob@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"5W3OBHPKXKXHMYHLEGVJFDCO2J","name":"Bob User","organizations":["msi"],"preferred_username":"bob","roles":["user"],"scope":"tickets:read tickets:write","sub":"bob"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":3,"call_id":"call_7","server":"ticketing","tool":"create_ticket","arguments":{"title":"Sent once"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":10,"call_id":"call_7","status":"ok","result":{"success":true,"ticket_id":9,"message":"Created ticket 9 in msi as bob."},"reason":"","duration_ms":5}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":12,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b19e-72aa-bcd3-40c78a280c54', '01a2990d-b19e-72b3-be0d-9e1e3c12c8db', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797864141214, 1, 'failed', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 6, 'break off in the middle
half an answer', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b19e-72aa-bcd3-40c78a280c54","conversation_id":"01a2990d-b19e-72b3-be0d-9e1e3c12c8db","user":"bob","model":"scripted","messages":[{"role":"user","content":"Break off in the middle"}],"time":"2026-12-21T14:42:21.214Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[],"by":"model","duration_ms":0}}
{"id":3,"type":"text","event":{"type":"text","content":"Half an answer"},"pieces":[5,9]}
{"id":5,"type":"error","event":{"type":"error","at":3,"error":"model_cut","message":"The connection to the model ended before its reply did. Try again."}}
{"id":6,"type":"done","event":{"type":"done","at":3,"status":"failed","usage":{"prompt_tokens":10,"completion_tokens":5,"total_tokens":15}}}
');
INSERT INTO turns VALUES ('01a2990d-b1a6-7577-82c3-74cae15f99ca', '01a2990d-b1a6-7580-a0dc-c8da57a27a52', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797864141222, 1, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 7, 'use the server that is gone
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b1a6-7577-82c3-74cae15f99ca","conversation_id":"01a2990d-b1a6-7580-a0dc-c8da57a27a52","user":"bob","model":"scripted","messages":[{"role":"user","content":"Use the server that is gone"}],"time":"2026-12-21T14:42:21.222Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"gone","scopes":[]}],"by":"model","duration_ms":1}}
{"id":3,"type":"token","event":{"type":"token","at":3,"server":"gone","method":"none","outcome":"granted","requested":[],"granted":[],"reason":"","cached":false,"claims":{},"hops":[],"duration_ms":0}}
{"id":4,"type":"notice","event":{"type":"notice","at":4,"server":"gone","message":"The server gone answered HTTP 404: there is no such endpoint."}}
{"id":5,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":7,"type":"done","event":{"type":"done","at":5,"status":"complete","usage":{"prompt_tokens":20,"completion_tokens":10,"total_tokens":30}}}
');
INSERT INTO turns VALUES ('01a2990d-b1ae-720b-b285-700c67759cee', '01a2990d-b1ae-7214-8992-4a9ed6e8f20d', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797864141230, 1, 'stopped', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 4, 'go on until i stop you
one, ', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b1ae-720b-b285-700c67759cee","conversation_id":"01a2990d-b1ae-7214-8992-4a9ed6e8f20d","user":"bob","model":"scripted","messages":[{"role":"user","content":"Go on until I stop you"}],"time":"2026-12-21T14:42:21.23Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[],"by":"model","duration_ms":0}}
{"id":3,"type":"text","event":{"type":"text","content":"One, "},"pieces":[5]}
{"id":4,"type":"done","event":{"type":"done","at":7,"status":"stopped","usage":{"prompt_tokens":10,"completion_tokens":5,"total_tokens":15}}}
');
INSERT INTO turns VALUES ('01a2990d-b1b8-7cec-bbe5-976fe9f762b0', '01a2990d-b1b8-7cf7-94e2-31348f8b8f56', 1, 'http://127.0.0.1:9771 carol', 'carol', 'deputy-cli', NULL, 1797864141240, 1, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'ticketing tickets:write | create_ticket | {"title":"not for a viewer"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b1b8-7cec-bbe5-976fe9f762b0","conversation_id":"01a2990d-b1b8-7cf7-94e2-31348f8b8f56","user":"carol","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | create_ticket | {\"title\":\"Not for a viewer\"}"}],"time":"2026-12-21T14:42:21.24Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":6,"server":"ticketing","method":"token_exchange","outcome":"partial","requested":["tickets:read","tickets:write"],"granted":["tickets:read"],"reason":"The identity provider refused tickets:write for carol.","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["S67ZQYJ3HMH2IBUXVRY2IHLVHG","OSDPXD7VQFCQ2JMGV4KUQH77LN"],"email":"carol@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"E64TPRHNJTIV7ND2GREXMQSQ4R","name":"Carol Viewer","organizations":["eng"],"preferred_username":"carol","roles":["viewer"],"scope":"tickets:read","sub":"carol"},"hops":[],"refused_by":"provider","duration_ms":3}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":9,"call_id":"call_12","server":"ticketing","tool":"create_ticket","arguments":{"title":"Not for a viewer"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":9,"call_id":"call_12","status":"denied","result":"","reason":"The identity provider refused tickets:write for carol.","refused_by":"provider","duration_ms":0}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":10,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b1c7-7628-9329-38fcd6557e6d', '01a2990d-b1c7-7634-bc8a-3ee05b1cf3fa', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797864141255, 3, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'ticketing tickets:write | resolve_ticket | {"ticket_id":8,"resolution":"cleared the tray."}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b1c7-7628-9329-38fcd6557e6d","conversation_id":"01a2990d-b1c7-7634-bc8a-3ee05b1cf3fa","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | resolve_ticket | {\"ticket_id\":8,\"resolution\":\"Cleared the tray.\"}"}],"time":"2026-12-21T14:42:21.255Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":5,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"LMGRWKGHF43MWCRFMLANCFYEQJ","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":2}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":9,"call_id":"call_14","server":"ticketing","tool":"resolve_ticket","arguments":{"ticket_id":8,"resolution":"Cleared the tray."},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":14,"call_id":"call_14","status":"ok","result":{"success":true,"ticket_id":8,"message":"Resolved ticket 8 as alice."},"reason":"","duration_ms":4}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":16,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b1da-7521-8c13-1be548d90824', '01a2990d-b1da-752b-b61e-3b88216f6bcc', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797864141274, 3, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 8, 'org org:write | add_member | {"organization":"msi","username":"carol"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b1da-7521-8c13-1be548d90824","conversation_id":"01a2990d-b1da-752b-b61e-3b88216f6bcc","user":"alice","model":"scripted","messages":[{"role":"user","content":"org org:write | add_member | {\"organization\":\"msi\",\"username\":\"carol\"}"}],"time":"2026-12-21T14:42:21.274Z"}}
{"id":2,"type":"route","event":{"type":"route","at":1,"servers":[{"name":"org","scopes":["org:read","org:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":5,"server":"org","method":"token_exchange","outcome":"granted","requested":["org:read","org:write"],"granted":["org:read","org:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9372","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"UVDN2EPS6S6M5N3FPWUTKT4BCC","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"org:read org:write","sub":"alice"},"hops":[],"duration_ms":3}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":10,"call_id":"call_16","server":"org","tool":"add_member","arguments":{"organization":"msi","username":"carol"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":15,"call_id":"call_16","status":"ok","result":{"success":true,"message":"Added carol to msi as a viewer."},"reason":"","duration_ms":4}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":17,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b1f1-7bea-9a39-d81672f8e1e7', '01a2990d-b1f1-7bf2-be65-b82c9b35d851', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797864141297, 5, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 11, 'ticketing tickets:write | delete_ticket | {"ticket_id":9}

that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b1f1-7bea-9a39-d81672f8e1e7","conversation_id":"01a2990d-b1f1-7bf2-be65-b82c9b35d851","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | delete_ticket | {\"ticket_id\":9}"}],"time":"2026-12-21T14:42:21.297Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"LMGRWKGHF43MWCRFMLANCFYEQJ","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":3,"call_id":"call_18","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":9},"write":true}}
{"id":5,"type":"approval","event":{"type":"approval","at":3,"call_id":"call_18","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":9},"reason":"delete_ticket may delete or overwrite data.","scopes":[],"expires_at":"2046-12-16T14:42:21.3Z"}}
{"id":7,"type":"token","event":{"type":"token","at":10,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"LMGRWKGHF43MWCRFMLANCFYEQJ","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":8,"type":"tool_result","event":{"type":"tool_result","at":16,"call_id":"call_18","status":"ok","result":{"success":true,"ticket_id":9,"message":"Deleted ticket 9."},"reason":"","duration_ms":4}}
{"id":9,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":11,"type":"done","event":{"type":"done","at":17,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b206-7ad8-b5cc-006253ed3ec6', '01a2990d-b206-7ae0-910b-5898657afd12', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797864141318, 3, 'complete', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 0, 11, 'ticketing tickets:write | delete_ticket | {"ticket_id":1}

that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b206-7ad8-b5cc-006253ed3ec6","conversation_id":"01a2990d-b206-7ae0-910b-5898657afd12","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | delete_ticket | {\"ticket_id\":1}"}],"time":"2026-12-21T14:42:21.318Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":1}}
{"id":3,"type":"token","event":{"type":"token","at":3,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"LMGRWKGHF43MWCRFMLANCFYEQJ","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":3,"call_id":"call_20","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":1},"write":true}}
{"id":5,"type":"approval","event":{"type":"approval","at":4,"call_id":"call_20","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":1},"reason":"delete_ticket may delete or overwrite data.","scopes":[],"expires_at":"2046-12-16T14:42:21.322Z"}}
{"id":7,"type":"token","event":{"type":"token","at":11,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"LMGRWKGHF43MWCRFMLANCFYEQJ","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":8,"type":"tool_result","event":{"type":"tool_result","at":12,"call_id":"call_20","status":"declined","result":"","reason":"The user declined this call.","duration_ms":0}}
{"id":9,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":11,"type":"done","event":{"type":"done","at":13,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a2990d-b217-7b1b-8b5b-1b3dfc4b2ec0', '01a2990d-b217-7b26-8965-07429b86a69d', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797864141335, 1, 'awaiting_approval', '01a2990d-b132-7b48-bc30-052c2aba78a3', 0, 2428584141338, 6, 'ticketing tickets:write | delete_ticket | {"ticket_id":2}
', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a2990d-b217-7b1b-8b5b-1b3dfc4b2ec0","conversation_id":"01a2990d-b217-7b26-8965-07429b86a69d","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | delete_ticket | {\"ticket_id\":2}"}],"time":"2026-12-21T14:42:21.335Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["BD3TEMJXZVCSOWN5C2MVT437MS","A65GHUCOXBUWMKAPFWK5TJ2ADK"],"email":"alice@example.com","exp":1797864741,"groups":[],"iat":1797864141,"iss":"http://127.0.0.1:9771","jti":"LMGRWKGHF43MWCRFMLANCFYEQJ","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":3,"call_id":"call_22","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":2},"write":true}}
{"id":5,"type":"approval","event":{"type":"approval","at":3,"call_id":"call_22","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":2},"reason":"delete_ticket may delete or overwrite data.","scopes":[],"expires_at":"2046-12-16T14:42:21.338Z"}}
{"id":6,"type":"done","event":{"type":"done","at":3,"status":"awaiting_approval","usage":{"prompt_tokens":20,"completion_tokens":10,"total_tokens":30}}}
');
INSERT INTO audit_migrations VALUES (1, 0, 1, '2026-12-21 14:42:21');
INSERT INTO audit_migrations VALUES (2, 1, 1, '2026-12-21 14:42:21');
INSERT INTO audit_records VALUES (1, 1797864141156, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b158-7ef6-b7d2-13873eb6e38a', '', 'bc7718351ff620a2bb28620432afa4404c4008e078bbc142a67b4d192743dfc4');
INSERT INTO audit_records VALUES (2, 1797864141166, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a2990d-b158-7ef6-b7d2-13873eb6e38a', 'call_3', 'e75739fb27549cd7c72827c05ca9d87e4b7463e7cc1a058ada726f0ad752020e');
INSERT INTO audit_records VALUES (3, 1797864141171, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a2990d-b158-7ef6-b7d2-13873eb6e38a', 'call_3', '8d8c52da70ac4b0a8d842d52fb5bf888592efc0205efbb96bfad8bc1d0b728d4');
INSERT INTO audit_records VALUES (4, 1797864141187, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', '', 'tickets:read', 'tickets:read', 'granted', '', '01a2990d-b17d-7953-83a4-0eafe118d521', '', '74cd47d0a7eff9ae6fd96e8a9fd6958caf7aa375dc60ddac2f31aebba1d89220');
INSERT INTO audit_records VALUES (5, 1797864141191, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'get_ticket', 'tickets:read', 'tickets:read', 'error', 'The tool failed, or could not be reached.', '01a2990d-b17d-7953-83a4-0eafe118d521', 'call_5', '1f6ee9aae774fe0089f8151087d3838dabca4f0d4f4162acd938860ad7396101');
INSERT INTO audit_records VALUES (6, 1797864141197, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b18b-7ed6-9055-9c5370d4a7cd', '', 'bd8a3a1d5a4d4a7bfe1eb6ac3ae982029cf62cb9b905ab7ba9d5d12daa8ba5ee');
INSERT INTO audit_records VALUES (7, 1797864141200, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a2990d-b18b-7ed6-9055-9c5370d4a7cd', 'call_7', '8a26c38243228df8994f8c680f51c772fa8a5eaca376f43a6cd4382f5bc6ac71');
INSERT INTO audit_records VALUES (8, 1797864141203, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a2990d-b18b-7ed6-9055-9c5370d4a7cd', 'call_7', '949654e0fe5a92d0cbe508bf8463969a65c8c9587ba2d697caa359d4de597e34');
INSERT INTO audit_records VALUES (9, 1797864141225, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'gone', '', '', '', 'granted', '', '01a2990d-b1a6-7577-82c3-74cae15f99ca', '', 'd8696f09ee358c8698f2ace84e58e5adb5dd9d8d451602bc0926776bd608ee28');
INSERT INTO audit_records VALUES (10, 1797864141246, 'token', 'http://127.0.0.1:9771 carol', 'carol', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read', 'partial', 'The identity provider refused tickets:write for carol.', '01a2990d-b1b8-7cec-bbe5-976fe9f762b0', '', '172fc93a8c52a38779006f79d803a052f304f55c58e8e5443a9d007719998db7');
INSERT INTO audit_records VALUES (11, 1797864141249, 'tool', 'http://127.0.0.1:9771 carol', 'carol', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', '', 'denied', 'The identity provider refused tickets:write for carol.', '01a2990d-b1b8-7cec-bbe5-976fe9f762b0', 'call_12', '3347fe2ce41b1edc949876896899fd3c49b70ff0246560934f6755cc44244680');
INSERT INTO audit_records VALUES (12, 1797864141260, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b1c7-7628-9329-38fcd6557e6d', '', 'f0baae8283e2a11924646ba398c699f54522a5755a9e11db23971ca249048275');
INSERT INTO audit_records VALUES (13, 1797864141265, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'resolve_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a2990d-b1c7-7628-9329-38fcd6557e6d', 'call_14', '9b53ac58ee733706fb188733a87df80258221d497c82e9dcaea216c145b21476');
INSERT INTO audit_records VALUES (14, 1797864141268, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'resolve_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a2990d-b1c7-7628-9329-38fcd6557e6d', 'call_14', '7851c41407e46f93379cfb1c8273209dce50c0ee5373e11be2b39c55a8d237c7');
INSERT INTO audit_records VALUES (15, 1797864141279, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'org', '', 'org:read org:write', 'org:read org:write', 'granted', '', '01a2990d-b1da-7521-8c13-1be548d90824', '', 'fa66133dc3c6a2ba06bd9c839bdf65deb4bd1f4328175a2c16bcd3288e58434c');
INSERT INTO audit_records VALUES (16, 1797864141285, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'org', 'add_member', 'org:write', 'org:read org:write', 'started', '', '01a2990d-b1da-7521-8c13-1be548d90824', 'call_16', '1d9aaa9251cb584cb88da28709779341b32d7b0f7df0855e472740032467a0ee');
INSERT INTO audit_records VALUES (17, 1797864141289, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'org', 'add_member', 'org:write', 'org:read org:write', 'ok', '', '01a2990d-b1da-7521-8c13-1be548d90824', 'call_16', '4c5ab22ecaf6d190129fb39d9eeddee605d226d1e922a95ac089e75c3238a620');
INSERT INTO audit_records VALUES (18, 1797864141299, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b1f1-7bea-9a39-d81672f8e1e7', '', 'd27c576d172cb5fb8b54435a66919d1038a5ea63f20a826c2fb755ea552e9d44');
INSERT INTO audit_records VALUES (19, 1797864141301, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'requested', 'delete_ticket may delete or overwrite data.', '01a2990d-b1f1-7bea-9a39-d81672f8e1e7', 'call_18', 'e346b097cf9267f31b87b6a94385d86b520e2e49f1f7339bbcdd7fff60f1baa9');
INSERT INTO audit_records VALUES (20, 1797864141306, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'approved', 'delete_ticket may delete or overwrite data.', '01a2990d-b1f1-7bea-9a39-d81672f8e1e7', 'call_18', 'c9eaba88cc54021e8109f6665c8260653844ded985746902f8c9903b96ada859');
INSERT INTO audit_records VALUES (21, 1797864141307, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b1f1-7bea-9a39-d81672f8e1e7', '', '288b3703b2fe20e3e262d882f22c2da066bd1f369e029ed3560cee29dce92ac6');
INSERT INTO audit_records VALUES (22, 1797864141308, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a2990d-b1f1-7bea-9a39-d81672f8e1e7', 'call_18', 'cb0c49db8d31767d5db0a6b3d1577bd142142190fb6705ab5fc2a39de9e26a6c');
INSERT INTO audit_records VALUES (23, 1797864141312, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a2990d-b1f1-7bea-9a39-d81672f8e1e7', 'call_18', '229636846d38116cf29e42910a07903869771b87174cc10cc80a891d8ac207f2');
INSERT INTO audit_records VALUES (24, 1797864141321, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b206-7ad8-b5cc-006253ed3ec6', '', '6a9b3ee76aec1f4b43a101cbb93ec925e13c239470a91e76c78e1d78e55fa643');
INSERT INTO audit_records VALUES (25, 1797864141323, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'requested', 'delete_ticket may delete or overwrite data.', '01a2990d-b206-7ad8-b5cc-006253ed3ec6', 'call_20', '8d94636ae09e7540dd04fe521136cf076e3bf09b140b30ea9e8fe0ce8860400a');
INSERT INTO audit_records VALUES (26, 1797864141328, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'declined', 'delete_ticket may delete or overwrite data.', '01a2990d-b206-7ad8-b5cc-006253ed3ec6', 'call_20', 'c03f873fb7f02a085103a5f7820943d4fb462e8ec888111f2bcef80e3f94578e');
INSERT INTO audit_records VALUES (27, 1797864141329, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b206-7ad8-b5cc-006253ed3ec6', '', '4224e82ba505fc79bc29db16c23b3ca7bf74231e5dd33a73009f259903241564');
INSERT INTO audit_records VALUES (28, 1797864141337, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a2990d-b217-7b1b-8b5b-1b3dfc4b2ec0', '', '23cc1922fcbd8084ace835ca35a8b2e0b33db9d6aae2bda66f4cdff744ae3a52');
INSERT INTO audit_records VALUES (29, 1797864141339, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'requested', 'delete_ticket may delete or overwrite data.', '01a2990d-b217-7b1b-8b5b-1b3dfc4b2ec0', 'call_22', '8d361ec71fa5d1703190c25335aa80a2e6bb38c762face0986be279b6bc63ab1');
INSERT INTO sessions_migrations VALUES (1, 0, 1, '2026-12-21 14:42:21');
INSERT INTO sessions_migrations VALUES (2, 1, 1, '2026-12-21 14:42:21');
INSERT INTO sessions VALUES ('INRKF6L5CNBILWQ52SPXC2F5NX', 'c09042b562bcd550c72d08690b44f2eebf7ffeceb224392f05a895023b7b77cf', 'http://127.0.0.1:9771 carol', 'vUE8D-r3YlfAdbJTL1SNfuc1g6ksfX-8Ud1HjOFImYRQkqM4i3jW6UB2p4Qtd6ocsgm_9YPt7JMZAvuKX_sVLpDCf_HfpUKubv10Cky85DOkbMREWQfotCNh-lceMTVqjkVxl6IH2a78r0OaFggKgyTgpI-8Rcs8nAfgDHNcc04ep1ZQhnsnbidH1tHFpnduOEmcCTjLzdpQ4fFoDiUKATgL2ITpjar-A0r2-rm6cOY_oWeMZsrqzV9WrkVtkuKTKId5VQ13mOZ_2JpZU6WC0mwg3A_uHCZQAsLQtCWdsFidhEu2Ethe65_PXn2uhl-qyKV8TMJHAs30qP0tEuyi8NTaRZ2IMF073V8DF6JTVVur9thhYPF4rMUE-umULMEbyl_nPIKHkV0ml2orJqFvwCbJn700DqeGr4KczMil-1NN1rw79Ex6jFAnwpos8f1boNDH1v08R8r3JwEx-eZBCw3LLgm31NKOi8cpH3RsN0UGGxbEhlI7BGeU-cW24jzaRDP5ROWCARFPw0NvYNnUelPUCnxAZ1lAp09r5UIifbLsgI5jk-5FpH2FtdwHvzgKynZSesUn2KKFxaeDinf0muBqnQlR6EKrdbUtqJtGmyjU7myTSd4W9ux1PkE7NORV67ORE2u2JNG1bBV9ay11-KrJeCM7x-Ffc4ctCFOw6DRDE23xCb-uSTNv2Jx7MhPsltqe5pnj2wGfpV-FzMWoKbx4oysFuPCXxhO8QcWjGGctRMABVpnHXvUIzeEpblmn8RJ4hkViaZpVspFPxtXsfz9ddrP4q3c8OJO379u22UoSzy0JXdOoTCj7k9QoqZsc_-resF8Nl3cWyvT_KflbZzY_s7-IB9i0HGz6dG-lZiczs17BCuWLoAPcxwomHBQjOjQue2rTvDpKx_GZu_gaHtoE0gS4S1kdWVwD2DHDEU-ufZVlxCzObGvMlmFF0MB6T6Dyo0GTBasQYysNO36BSL71uKTBC0kwcqzqjH0fgmx7SyJVMlHpE64lNfpd_Kw0BKXGcB7TRo3Af4M1f3mv_5JBkhOKIGx_wm9Ah9hXFrhW4wkGApqSem--SzI5LXGJ5bpQZbcxMqIRVzvqcnR6iVPJmjYdCyiX2pYPZ4bRmyTXfaYfQlMSeyE7XlCnWuoBlrVhbgtmatmLxNCd4nVDNCdlQSGHJQHdR0ibchVE4P7Y8CXYHNYkI3lf82dmRpoHgc2uX1h8ziingnliQSpy5cHR6Otc9IJ9LzfqPhXCLYIZb5LYyy6j0JzCiFld5lDurj60dpGcXbjaxxNy4xw8qFbM4i0byZ59AY-2F8TxNlFsq0obeub2YN_YdomsintMF1bIWR4zY7VDCkqRx2w6wG_8TERX6jy-GfNXK1GiAbq0rZrLhtKLjPvdSEnsesQ41G-Ebr_g_zijFaZPOSp-92UMZ-dz4jo8l4mEC2itxUG_W8WwOscnRr0MwdhxeCvLtXv7-_8iwQO53zRE5jXoY1mCoNkfyZI_LpDtz5m04IbT8_ffgDu12Wm5R01x6F1ikgrkZs_8VWneZ6ywJqHHbTk-yj3jR6qupAxKR0n-xPoOy-tlPDywRKmwcbbFDxw5_XkkyKoGToJNve6MvAwvFBEcvBHL-GFs8TjGHx2A04Df8mvgxcmj6zcHAn_l_vtVm_zaoEbNJhMMFnvyj3MJE7ChhProOyv04hdml_M81XHztRooKzT0wWdu35FzXjJ0zoYJfumItrtBbQolVprcJ-BU4WjC6CDNrd6e-YNfcfBayCtJqavGLWCIOkFgfWg7Ecbqx4zi8WDGagN3NHOkqP8uxYHySoI0UoU24IVc0VzPrUA5kNvlnRAD9pEGDXK-qYEszZNPsltRnU8yUoSQho_uijqlwg8NltagjlKUf5kGxe-dJmEQ8O2LkYOaTh7zqPHbMD2JASzSAARZ86nfFKg_kSoBktCXUnirxyXED7sK4dHuOm9fhTdPWQvSCmKKatJ_itEmCxwiFu8j5lUM470hYqONDaXeg2hNVnPTtfx2Flmx6jHqtR8F_Ut0yEKaDkdi7hoUQLNO5PjAlyZChYTNVm5fZj4hjqYcj91fmL9u7EDY9mYAbyrt69WENgbKYM5FECQKethKRurk9TX7q0RP7kwkm5_vEN96f42oA42dmqpQAY8maH79tnQmIP5katUKzhvIM7BRHD4OEAbxogWfl70xk36D5d2XwjHbZNWVrFvmP_btRhCp6l_USD5WOO3cKzz9euB3tpkJvmo5EQ3aIKUeFsRA2W2O9DUdU-SOJLHijTgenZivwlnSgw5UMfFKGJ6VoSAaRPLGWhlWXFmoJc7Su78h5C1yEFsgY74dd4j68tuPNUg5oAj1LXf29NMIvVgIEdQ1mjvpce6DbwUzOJ6YMuIzG-iX57yDZiOv2kQVPNp8Haypu5qS3F45G6QHvsy_z9mKpTCjK5f3PMFXDT-I_1LMsga4vLdvu7r_AJoytNa1VI-vHpsqXO4UKuuKDWPdWzfZxP6ozB2-V0diQRvnVrRCrKUaomEmC93i_iFlxF_sgLdkhDKyop3UNFyXrVWMNiL01b8glXVZtkQZZPKSKim_rGONH5Skug92UYE_UGsCoIrHX_yUvoy95EiS-qHo9CPizGtgxWoMT0AP6AJ9vi4vX0KTXW39GzN70_V88nleSTVkhgLGoLdezdZWHRK9dVG6Lr2tuYj9ZAra_mlZe-HlSGMBJCFsu5DO7O1MsIbd4c6m-aehWMR3u0AjwezOYaQJ4DoVM75KZCGeeHH7imNEMyWpl_aBfO7qVt0vpLrj0UGaeLhDDZJgqLTgJ7blQkKnU-rOnaCFPzPMA66t5meg9fIgl4r4d4oZc7vAV7XU5QUWYPRnGN0ffUsnblxbCeYBxR0vs6UTfx0spClPqU5vYNXxLw', 1797864141351, 2428584141351);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('conversations_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('audit_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('sessions_migrations', 2);
