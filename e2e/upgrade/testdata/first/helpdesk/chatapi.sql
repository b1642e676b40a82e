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
INSERT INTO conversations_migrations VALUES (1, 0, 1, '2026-12-21 15:23:46');
INSERT INTO conversations_migrations VALUES (2, 1, 1, '2026-12-21 15:23:46');
INSERT INTO conversations VALUES ('01a29933-9d87-720e-8c4b-cc8ab4ea36aa', 'http://127.0.0.1:9771 bob', 1797866626484, 'Ünser Drucker', 'ünser drucker');
INSERT INTO conversations VALUES ('01a29933-9dc5-79b5-8ec0-2377bb62650f', 'http://127.0.0.1:9771 bob', 1797866626501, 'ticketing tickets:write | create_ticket | {"title":"Sent once"}', 'ticketing tickets:write | create_ticket | {"title":"sent once"}');
INSERT INTO conversations VALUES ('01a29933-9dd6-79ba-97dd-d44a1bb61204', 'http://127.0.0.1:9771 bob', 1797866626518, 'Break off in the middle', 'break off in the middle');
INSERT INTO conversations VALUES ('01a29933-9dde-70b6-9033-75d5df248701', 'http://127.0.0.1:9771 bob', 1797866626526, 'Use the server that is gone', 'use the server that is gone');
INSERT INTO conversations VALUES ('01a29933-9de6-70fe-a46f-0ea467b39bc9', 'http://127.0.0.1:9771 bob', 1797866626534, 'Go on until I stop you', 'go on until i stop you');
INSERT INTO conversations VALUES ('01a29933-9df0-7687-9f2a-77c85dcd3e0f', 'http://127.0.0.1:9771 carol', 1797866626544, 'ticketing tickets:write | create_ticket | {"title":"Not for a viewer"}', 'ticketing tickets:write | create_ticket | {"title":"not for a viewer"}');
INSERT INTO conversations VALUES ('01a29933-9e01-72c5-a07d-3291275d8cc3', 'http://127.0.0.1:9771 alice', 1797866626561, 'ticketing tickets:write | resolve_ticket | {"ticket_id":8,"resolution":"Cleared…', 'ticketing tickets:write | resolve_ticket | {"ticket_id":8,"resolution":"cleared...');
INSERT INTO conversations VALUES ('01a29933-9e14-7e7c-988d-8b060e9e33f7', 'http://127.0.0.1:9771 alice', 1797866626580, 'org org:write | add_member | {"organization":"msi","username":"carol"}', 'org org:write | add_member | {"organization":"msi","username":"carol"}');
INSERT INTO conversations VALUES ('01a29933-9e32-73d0-933a-cf2f56acc682', 'http://127.0.0.1:9771 alice', 1797866626610, 'ticketing tickets:write | delete_ticket | {"ticket_id":9}', 'ticketing tickets:write | delete_ticket | {"ticket_id":9}');
INSERT INTO conversations VALUES ('01a29933-9e4c-7566-88ee-3397f991cf27', 'http://127.0.0.1:9771 alice', 1797866626636, 'ticketing tickets:write | delete_ticket | {"ticket_id":1}', 'ticketing tickets:write | delete_ticket | {"ticket_id":1}');
INSERT INTO conversations VALUES ('01a29933-9e5c-7d99-9778-b393d86ce58e', 'http://127.0.0.1:9771 alice', 1797866626652, 'ticketing tickets:write | delete_ticket | {"ticket_id":2}', 'ticketing tickets:write | delete_ticket | {"ticket_id":2}');
INSERT INTO turns VALUES ('01a29933-9d87-7204-a2f0-b4eeac0598ea', '01a29933-9d87-720e-8c4b-cc8ab4ea36aa', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797866626439, 1, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'think about the café''s printer
it''s “jammed”:
c:\tray "2" <b>&amp;</b> 紙詰まり 🖨', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9d87-7204-a2f0-b4eeac0598ea","conversation_id":"01a29933-9d87-720e-8c4b-cc8ab4ea36aa","user":"bob","model":"scripted","messages":[{"role":"user","content":"Think about the café''s printer"}],"time":"2026-12-21T15:23:46.439Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[],"by":"model","duration_ms":1}}
{"id":3,"type":"reasoning","event":{"type":"reasoning","text":"Paper, most likely."},"pieces":[19]}
{"id":4,"type":"text","event":{"type":"text","content":"It''s “jammed”:\nC:\\tray \"2\" <b>&amp;</b> 紙詰まり 🖨"},"pieces":[20,15,13,17]}
{"id":8,"type":"done","event":{"type":"done","at":3,"status":"complete","usage":{"prompt_tokens":20,"completion_tokens":10,"total_tokens":30}}}
');
INSERT INTO turns VALUES ('01a29933-9d95-7a24-9c3d-60abbbf46f59', '01a29933-9d87-720e-8c4b-cc8ab4ea36aa', 2, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797866626453, 3, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'ticketing tickets:write | create_ticket | {"title":"the café''s printer is jammed","description":"tray 2.\nserial 9007199254740993","priority":"high"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9d95-7a24-9c3d-60abbbf46f59","conversation_id":"01a29933-9d87-720e-8c4b-cc8ab4ea36aa","user":"bob","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | create_ticket | {\"title\":\"The café''s printer is jammed\",\"description\":\"Tray 2.\\nSerial 9007199254740993\",\"priority\":\"high\"}"}],"time":"2026-12-21T15:23:46.453Z"}}
{"id":2,"type":"route","event":{"type":"route","at":4,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":11,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["CEPNCDPCGJMV3JY5PT3R2J7EZZ","7SKPTGCYVN3ODCEMMGKAJ36FBR"],"email":"bob@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"6PFZGQWIFJSNQK3MNQRHBMXQRQ","name":"Bob User","organizations":["msi"],"preferred_username":"bob","roles":["user"],"scope":"tickets:read tickets:write","sub":"bob"},"hops":[],"duration_ms":7}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":17,"call_id":"call_3","server":"ticketing","tool":"create_ticket","arguments":{"title":"The café''s printer is jammed","description":"Tray 2.\nSerial 9007199254740993","priority":"high"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":24,"call_id":"call_3","status":"ok","result":{"success":true,"ticket_id":8,"message":"Created ticket 8 in msi as bob."},"reason":"","duration_ms":5}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":26,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9db4-740f-b87f-2b47fe9f2246', '01a29933-9d87-720e-8c4b-cc8ab4ea36aa', 3, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797866626484, 1, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'ticketing | get_ticket | {"ticket_id":9007199254740993}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9db4-740f-b87f-2b47fe9f2246","conversation_id":"01a29933-9d87-720e-8c4b-cc8ab4ea36aa","user":"bob","model":"scripted","messages":[{"role":"user","content":"ticketing | get_ticket | {\"ticket_id\":9007199254740993}"}],"time":"2026-12-21T15:23:46.484Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":5,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read"],"granted":["tickets:read"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["CEPNCDPCGJMV3JY5PT3R2J7EZZ","7SKPTGCYVN3ODCEMMGKAJ36FBR"],"email":"bob@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"WCX7ZZCKH66WYSFOHOLNW5CU7M","name":"Bob User","organizations":["msi"],"preferred_username":"bob","roles":["user"],"scope":"tickets:read","sub":"bob"},"hops":[],"duration_ms":3}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":7,"call_id":"call_5","server":"ticketing","tool":"get_ticket","arguments":{"ticket_id":9007199254740993},"write":false}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":8,"call_id":"call_5","status":"error","result":"Ticket 9007199254740993 was not found.","reason":"Ticket 9007199254740993 was not found.","duration_ms":0}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":9,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9dc5-79ad-987a-706fd90de170', '01a29933-9dc5-79b5-8ec0-2377bb62650f', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'once', 1797866626501, 3, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'ticketing tickets:write | create_ticket | {"title":"sent once"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9dc5-79ad-987a-706fd90de170","conversation_id":"01a29933-9dc5-79b5-8ec0-2377bb62650f","user":"bob","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | create_ticket | {\"title\":\"Sent once\"}"}],"time":"2026-12-21T15:23:46.501Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["CEPNCDPCGJMV3JY5PT3R2J7EZZ","7SKPTGCYVN3ODCEMMGKAJ36FBR"],"email":"bob@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"6PFZGQWIFJSNQK3MNQRHBMXQRQ","name":"Bob User","organizations":["msi"],"preferred_username":"bob","roles":["user"],"scope":"tickets:read tickets:write","sub":"bob"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":2,"call_id":"call_7","server":"ticketing","tool":"create_ticket","arguments":{"title":"Sent once"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":7,"call_id":"call_7","status":"ok","result":{"success":true,"ticket_id":9,"message":"Created ticket 9 in msi as bob."},"reason":"","duration_ms":4}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":12,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9dd6-79b2-ad10-a2fb65acc688', '01a29933-9dd6-79ba-97dd-d44a1bb61204', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797866626518, 1, 'failed', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 6, 'break off in the middle
half an answer', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9dd6-79b2-ad10-a2fb65acc688","conversation_id":"01a29933-9dd6-79ba-97dd-d44a1bb61204","user":"bob","model":"scripted","messages":[{"role":"user","content":"Break off in the middle"}],"time":"2026-12-21T15:23:46.518Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[],"by":"model","duration_ms":0}}
{"id":3,"type":"text","event":{"type":"text","content":"Half an answer"},"pieces":[5,9]}
{"id":5,"type":"error","event":{"type":"error","at":2,"error":"model_cut","message":"The connection to the model ended before its reply did. Try again."}}
{"id":6,"type":"done","event":{"type":"done","at":2,"status":"failed","usage":{"prompt_tokens":10,"completion_tokens":5,"total_tokens":15}}}
');
INSERT INTO turns VALUES ('01a29933-9dde-70aa-b846-33843ead5474', '01a29933-9dde-70b6-9033-75d5df248701', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797866626526, 1, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 7, 'use the server that is gone
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9dde-70aa-b846-33843ead5474","conversation_id":"01a29933-9dde-70b6-9033-75d5df248701","user":"bob","model":"scripted","messages":[{"role":"user","content":"Use the server that is gone"}],"time":"2026-12-21T15:23:46.526Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"gone","scopes":[]}],"by":"model","duration_ms":1}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"gone","method":"none","outcome":"granted","requested":[],"granted":[],"reason":"","cached":false,"claims":{},"hops":[],"duration_ms":0}}
{"id":4,"type":"notice","event":{"type":"notice","at":4,"server":"gone","message":"The server gone answered HTTP 404: there is no such endpoint."}}
{"id":5,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":7,"type":"done","event":{"type":"done","at":4,"status":"complete","usage":{"prompt_tokens":20,"completion_tokens":10,"total_tokens":30}}}
');
INSERT INTO turns VALUES ('01a29933-9de6-70f2-8167-3c2ad288b123', '01a29933-9de6-70fe-a46f-0ea467b39bc9', 1, 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', NULL, 1797866626534, 1, 'stopped', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 4, 'go on until i stop you
one, ', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9de6-70f2-8167-3c2ad288b123","conversation_id":"01a29933-9de6-70fe-a46f-0ea467b39bc9","user":"bob","model":"scripted","messages":[{"role":"user","content":"Go on until I stop you"}],"time":"2026-12-21T15:23:46.534Z"}}
{"id":2,"type":"route","event":{"type":"route","at":1,"servers":[],"by":"model","duration_ms":0}}
{"id":3,"type":"text","event":{"type":"text","content":"One, "},"pieces":[5]}
{"id":4,"type":"done","event":{"type":"done","at":8,"status":"stopped","usage":{"prompt_tokens":10,"completion_tokens":5,"total_tokens":15}}}
');
INSERT INTO turns VALUES ('01a29933-9df0-767f-9d74-64d25df503c0', '01a29933-9df0-7687-9f2a-77c85dcd3e0f', 1, 'http://127.0.0.1:9771 carol', 'carol', 'deputy-cli', NULL, 1797866626544, 1, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'ticketing tickets:write | create_ticket | {"title":"not for a viewer"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9df0-767f-9d74-64d25df503c0","conversation_id":"01a29933-9df0-7687-9f2a-77c85dcd3e0f","user":"carol","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | create_ticket | {\"title\":\"Not for a viewer\"}"}],"time":"2026-12-21T15:23:46.544Z"}}
{"id":2,"type":"route","event":{"type":"route","at":4,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":1}}
{"id":3,"type":"token","event":{"type":"token","at":8,"server":"ticketing","method":"token_exchange","outcome":"partial","requested":["tickets:read","tickets:write"],"granted":["tickets:read"],"reason":"The identity provider refused tickets:write for carol.","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["SHJVFQZ6E7Q26SPGKB2UHAIIRA","ODR373JHA2MPZ6GZPPNYIDIB57"],"email":"carol@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"T7RLI4TAEX3HQNCUNDPVDPUBV3","name":"Carol Viewer","organizations":["eng"],"preferred_username":"carol","roles":["viewer"],"scope":"tickets:read","sub":"carol"},"hops":[],"refused_by":"provider","duration_ms":3}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":11,"call_id":"call_12","server":"ticketing","tool":"create_ticket","arguments":{"title":"Not for a viewer"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":11,"call_id":"call_12","status":"denied","result":"","reason":"The identity provider refused tickets:write for carol.","refused_by":"provider","duration_ms":0}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":12,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9e01-72bb-be35-00cf9ad9ca09', '01a29933-9e01-72c5-a07d-3291275d8cc3', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797866626561, 3, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'ticketing tickets:write | resolve_ticket | {"ticket_id":8,"resolution":"cleared the tray."}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9e01-72bb-be35-00cf9ad9ca09","conversation_id":"01a29933-9e01-72c5-a07d-3291275d8cc3","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | resolve_ticket | {\"ticket_id\":8,\"resolution\":\"Cleared the tray.\"}"}],"time":"2026-12-21T15:23:46.561Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":5,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"D2AS4NQRO6D32G7TJJYJEG35PM","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":3}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":8,"call_id":"call_14","server":"ticketing","tool":"resolve_ticket","arguments":{"ticket_id":8,"resolution":"Cleared the tray."},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":13,"call_id":"call_14","status":"ok","result":{"success":true,"ticket_id":8,"message":"Resolved ticket 8 as alice."},"reason":"","duration_ms":3}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":14,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9e14-7e73-8fe0-cf1c6e412c2e', '01a29933-9e14-7e7c-988d-8b060e9e33f7', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797866626580, 3, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 8, 'org org:write | add_member | {"organization":"msi","username":"carol"}
that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9e14-7e73-8fe0-cf1c6e412c2e","conversation_id":"01a29933-9e14-7e7c-988d-8b060e9e33f7","user":"alice","model":"scripted","messages":[{"role":"user","content":"org org:write | add_member | {\"organization\":\"msi\",\"username\":\"carol\"}"}],"time":"2026-12-21T15:23:46.58Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"org","scopes":["org:read","org:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":7,"server":"org","method":"token_exchange","outcome":"granted","requested":["org:read","org:write"],"granted":["org:read","org:write"],"reason":"","cached":false,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9372","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"K5RRVKV7RPHP2OSXJKPGOLSSNO","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"org:read org:write","sub":"alice"},"hops":[],"duration_ms":4}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":12,"call_id":"call_16","server":"org","tool":"add_member","arguments":{"organization":"msi","username":"carol"},"write":true}}
{"id":5,"type":"tool_result","event":{"type":"tool_result","at":24,"call_id":"call_16","status":"ok","result":{"success":true,"message":"Added carol to msi as a viewer."},"reason":"","duration_ms":10}}
{"id":6,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":8,"type":"done","event":{"type":"done","at":26,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9e32-73c3-ab46-df67bd722010', '01a29933-9e32-73d0-933a-cf2f56acc682', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797866626610, 5, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 11, 'ticketing tickets:write | delete_ticket | {"ticket_id":9}

that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9e32-73c3-ab46-df67bd722010","conversation_id":"01a29933-9e32-73d0-933a-cf2f56acc682","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | delete_ticket | {\"ticket_id\":9}"}],"time":"2026-12-21T15:23:46.61Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"D2AS4NQRO6D32G7TJJYJEG35PM","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":3,"call_id":"call_18","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":9},"write":true}}
{"id":5,"type":"approval","event":{"type":"approval","at":3,"call_id":"call_18","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":9},"reason":"delete_ticket may delete or overwrite data.","scopes":[],"expires_at":"2046-12-16T15:23:46.613Z"}}
{"id":7,"type":"token","event":{"type":"token","at":11,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"D2AS4NQRO6D32G7TJJYJEG35PM","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":8,"type":"tool_result","event":{"type":"tool_result","at":17,"call_id":"call_18","status":"ok","result":{"success":true,"ticket_id":9,"message":"Deleted ticket 9."},"reason":"","duration_ms":5}}
{"id":9,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":11,"type":"done","event":{"type":"done","at":20,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9e4c-755a-8b9d-0b568f2bf8b0', '01a29933-9e4c-7566-88ee-3397f991cf27', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797866626636, 3, 'complete', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 0, 11, 'ticketing tickets:write | delete_ticket | {"ticket_id":1}

that is all.', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9e4c-755a-8b9d-0b568f2bf8b0","conversation_id":"01a29933-9e4c-7566-88ee-3397f991cf27","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | delete_ticket | {\"ticket_id\":1}"}],"time":"2026-12-21T15:23:46.636Z"}}
{"id":2,"type":"route","event":{"type":"route","at":3,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":3,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"D2AS4NQRO6D32G7TJJYJEG35PM","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":4,"call_id":"call_20","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":1},"write":true}}
{"id":5,"type":"approval","event":{"type":"approval","at":4,"call_id":"call_20","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":1},"reason":"delete_ticket may delete or overwrite data.","scopes":[],"expires_at":"2046-12-16T15:23:46.64Z"}}
{"id":7,"type":"token","event":{"type":"token","at":11,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"D2AS4NQRO6D32G7TJJYJEG35PM","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":8,"type":"tool_result","event":{"type":"tool_result","at":12,"call_id":"call_20","status":"declined","result":"","reason":"The user declined this call.","duration_ms":0}}
{"id":9,"type":"text","event":{"type":"text","content":"That is all."},"pieces":[5,7]}
{"id":11,"type":"done","event":{"type":"done","at":12,"status":"complete","usage":{"prompt_tokens":30,"completion_tokens":15,"total_tokens":45}}}
');
INSERT INTO turns VALUES ('01a29933-9e5c-7d91-95c8-bcd531c7103f', '01a29933-9e5c-7d99-9778-b393d86ce58e', 1, 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', NULL, 1797866626652, 1, 'awaiting_approval', '01a29933-9d5f-740f-ba5e-465200ba419e', 0, 2428586626655, 6, 'ticketing tickets:write | delete_ticket | {"ticket_id":2}
', '{"id":1,"type":"start","event":{"type":"start","at":0,"turn_id":"01a29933-9e5c-7d91-95c8-bcd531c7103f","conversation_id":"01a29933-9e5c-7d99-9778-b393d86ce58e","user":"alice","model":"scripted","messages":[{"role":"user","content":"ticketing tickets:write | delete_ticket | {\"ticket_id\":2}"}],"time":"2026-12-21T15:23:46.652Z"}}
{"id":2,"type":"route","event":{"type":"route","at":2,"servers":[{"name":"ticketing","scopes":["tickets:read","tickets:write"]}],"by":"model","duration_ms":0}}
{"id":3,"type":"token","event":{"type":"token","at":2,"server":"ticketing","method":"token_exchange","outcome":"granted","requested":["tickets:read","tickets:write"],"granted":["tickets:read","tickets:write"],"reason":"","cached":true,"claims":{"act":{"act":{"sub":"deputy-cli"},"sub":"test_client"},"aud":"http://127.0.0.1:9371","client_id":"test_client","derived_from":["OAFWTTWMQRCYDXBSG45ELL4EA3","RHYUQTKWGGIKB2ON7SCWYTZYIT"],"email":"alice@example.com","exp":1797867226,"groups":[],"iat":1797866626,"iss":"http://127.0.0.1:9771","jti":"D2AS4NQRO6D32G7TJJYJEG35PM","name":"Alice Admin","organizations":["msi","eng"],"preferred_username":"alice","roles":["admin"],"scope":"tickets:read tickets:write","sub":"alice"},"hops":[],"duration_ms":0}}
{"id":4,"type":"tool_call","event":{"type":"tool_call","at":3,"call_id":"call_22","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":2},"write":true}}
{"id":5,"type":"approval","event":{"type":"approval","at":3,"call_id":"call_22","server":"ticketing","tool":"delete_ticket","arguments":{"ticket_id":2},"reason":"delete_ticket may delete or overwrite data.","scopes":[],"expires_at":"2046-12-16T15:23:46.655Z"}}
{"id":6,"type":"done","event":{"type":"done","at":3,"status":"awaiting_approval","usage":{"prompt_tokens":20,"completion_tokens":10,"total_tokens":30}}}
');
INSERT INTO audit_migrations VALUES (1, 0, 1, '2026-12-21 15:23:46');
INSERT INTO audit_migrations VALUES (2, 1, 1, '2026-12-21 15:23:46');
INSERT INTO audit_records VALUES (1, 1797866626464, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9d95-7a24-9c3d-60abbbf46f59', '', '1950d292c27638dbc9f3b1d2644e5876d9e866610ba85fb95b62dc069a99d310');
INSERT INTO audit_records VALUES (2, 1797866626472, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a29933-9d95-7a24-9c3d-60abbbf46f59', 'call_3', '65f1e8035e018a89227cf58d2b7550629acb28d6884ab3fcd16ba0e8c2ad3224');
INSERT INTO audit_records VALUES (3, 1797866626476, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a29933-9d95-7a24-9c3d-60abbbf46f59', 'call_3', 'b9c3f7d56c1b8f971349d1489b5f1b6c580bacc445627b0dff11fee7cfdc4bb7');
INSERT INTO audit_records VALUES (4, 1797866626489, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', '', 'tickets:read', 'tickets:read', 'granted', '', '01a29933-9db4-740f-b87f-2b47fe9f2246', '', '2064bafe3c571d3df089f56c07e7c5368b88aad3e9cd214df6556dc01ca3c38b');
INSERT INTO audit_records VALUES (5, 1797866626492, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'get_ticket', 'tickets:read', 'tickets:read', 'error', 'The tool failed, or could not be reached.', '01a29933-9db4-740f-b87f-2b47fe9f2246', 'call_5', '94bddb735adcce7736edb5f4dfd13cdaf4f1a66c185a19d917dc28035a9c64c2');
INSERT INTO audit_records VALUES (6, 1797866626503, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9dc5-79ad-987a-706fd90de170', '', '2b82e8696dcf5c0383af93d020736c8570b7c07a2db8b15857c309f946a6e527');
INSERT INTO audit_records VALUES (7, 1797866626504, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a29933-9dc5-79ad-987a-706fd90de170', 'call_7', 'fb14ed2fa4309682aa44f2ced97140d84df6ce9365e5ed3b7ee6becac2f3fdf3');
INSERT INTO audit_records VALUES (8, 1797866626507, 'tool', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a29933-9dc5-79ad-987a-706fd90de170', 'call_7', '00f58de365d9bdf808440ad9f28f17fb7e4f27bf50f4c7ad1912a9bd7a6bf377');
INSERT INTO audit_records VALUES (9, 1797866626528, 'token', 'http://127.0.0.1:9771 bob', 'bob', 'deputy-cli', 'gone', '', '', '', 'granted', '', '01a29933-9dde-70aa-b846-33843ead5474', '', 'f8d84d806561e8f073e8944a92c8472e35711a1e23c5a8a5790a3430cbdf0e7a');
INSERT INTO audit_records VALUES (10, 1797866626552, 'token', 'http://127.0.0.1:9771 carol', 'carol', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read', 'partial', 'The identity provider refused tickets:write for carol.', '01a29933-9df0-767f-9d74-64d25df503c0', '', '21482d4a7d226e094c4036ef259990bbe80b247223a80bee40f125d5d976e5a9');
INSERT INTO audit_records VALUES (11, 1797866626555, 'tool', 'http://127.0.0.1:9771 carol', 'carol', 'deputy-cli', 'ticketing', 'create_ticket', 'tickets:write', '', 'denied', 'The identity provider refused tickets:write for carol.', '01a29933-9df0-767f-9d74-64d25df503c0', 'call_12', '169523287e71e71433c700ed83cdafc862605a4ed5747c6d0c0f605a01fd0255');
INSERT INTO audit_records VALUES (12, 1797866626566, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9e01-72bb-be35-00cf9ad9ca09', '', '65239becee558056929e0eb2bcc2f7af95395837e103e5d862c83b35efebc490');
INSERT INTO audit_records VALUES (13, 1797866626570, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'resolve_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a29933-9e01-72bb-be35-00cf9ad9ca09', 'call_14', 'd260aa74d8f9164378f5e6613c6a0659a6b2a274c277df7b89c0d218e97841cf');
INSERT INTO audit_records VALUES (14, 1797866626573, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'resolve_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a29933-9e01-72bb-be35-00cf9ad9ca09', 'call_14', 'df9aff6ff538c96bdafe74e168b370dd2b08d006c7451529a39a01032add9c51');
INSERT INTO audit_records VALUES (15, 1797866626587, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'org', '', 'org:read org:write', 'org:read org:write', 'granted', '', '01a29933-9e14-7e73-8fe0-cf1c6e412c2e', '', 'c8936355d7cb080cbfb6042ff5e54f238d10957493840c8125ad6a5010242271');
INSERT INTO audit_records VALUES (16, 1797866626593, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'org', 'add_member', 'org:write', 'org:read org:write', 'started', '', '01a29933-9e14-7e73-8fe0-cf1c6e412c2e', 'call_16', '08aab7aa0a8ce834c06afe47cec765c246b25f0bfe8edad839f133a9fe7872bd');
INSERT INTO audit_records VALUES (17, 1797866626603, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'org', 'add_member', 'org:write', 'org:read org:write', 'ok', '', '01a29933-9e14-7e73-8fe0-cf1c6e412c2e', 'call_16', 'e0e543043e8d825c70bc0a219308f704a404e2d9e271bbbdbea068e1c20e9ac5');
INSERT INTO audit_records VALUES (18, 1797866626612, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9e32-73c3-ab46-df67bd722010', '', 'bcf383e5c17d6e26515e2f50d8711baf0e3137a505e58cd7ce3958ea42fdebef');
INSERT INTO audit_records VALUES (19, 1797866626614, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'requested', 'delete_ticket may delete or overwrite data.', '01a29933-9e32-73c3-ab46-df67bd722010', 'call_18', '338dd073424c901d9f744305a13042bcd1366e564c8ef578dd99bbba14cc0d62');
INSERT INTO audit_records VALUES (20, 1797866626620, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'approved', 'delete_ticket may delete or overwrite data.', '01a29933-9e32-73c3-ab46-df67bd722010', 'call_18', '3c4c9f740974f7c2f00371748e3109d8ae6a161b3cba3201893bc2bad629b4eb');
INSERT INTO audit_records VALUES (21, 1797866626621, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9e32-73c3-ab46-df67bd722010', '', 'f00225be289a7b7f980b700323c46077c74bd9038bdbc460614affb46246cf6e');
INSERT INTO audit_records VALUES (22, 1797866626622, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', 'tickets:write', 'tickets:read tickets:write', 'started', '', '01a29933-9e32-73c3-ab46-df67bd722010', 'call_18', '1b6e1735dc7dd30dc1e228e54823abb2d0176746512a34d8525660463072aeb9');
INSERT INTO audit_records VALUES (23, 1797866626626, 'tool', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', 'tickets:write', 'tickets:read tickets:write', 'ok', '', '01a29933-9e32-73c3-ab46-df67bd722010', 'call_18', '2239e8c0972cc1515a92352468c0f0fdb0af556a8e7e249075c42bce6d464996');
INSERT INTO audit_records VALUES (24, 1797866626639, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9e4c-755a-8b9d-0b568f2bf8b0', '', '68f6e3fddc2a481e345116333aa4a76946cb5791601532116fd08062c20aa330');
INSERT INTO audit_records VALUES (25, 1797866626642, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'requested', 'delete_ticket may delete or overwrite data.', '01a29933-9e4c-755a-8b9d-0b568f2bf8b0', 'call_20', 'd4d3751098522e39e8c95b1df59d8387387bd37846a85f80f460c1a9e97dc817');
INSERT INTO audit_records VALUES (26, 1797866626646, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'declined', 'delete_ticket may delete or overwrite data.', '01a29933-9e4c-755a-8b9d-0b568f2bf8b0', 'call_20', '8730fb2f7817d0c98ebd2cd399294e104af72a8eddc964f23d506942a54710a1');
INSERT INTO audit_records VALUES (27, 1797866626647, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9e4c-755a-8b9d-0b568f2bf8b0', '', '2e49e3441f3df539053ed30ff4bc02f66361d304b3ddae3cbd6f9e9516062a33');
INSERT INTO audit_records VALUES (28, 1797866626654, 'token', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', '', 'tickets:read tickets:write', 'tickets:read tickets:write', 'granted', '', '01a29933-9e5c-7d91-95c8-bcd531c7103f', '', '4ec69044ed937fa973e031d62fe442a268e9564e79519df246f8ee51c77d9914');
INSERT INTO audit_records VALUES (29, 1797866626656, 'approval', 'http://127.0.0.1:9771 alice', 'alice', 'deputy-cli', 'ticketing', 'delete_ticket', '', '', 'requested', 'delete_ticket may delete or overwrite data.', '01a29933-9e5c-7d91-95c8-bcd531c7103f', 'call_22', '55fac08996608792113c1d00b544d7a0d70d095cf833909e48df7c5cd68721f8');
INSERT INTO sessions_migrations VALUES (1, 0, 1, '2026-12-21 15:23:46');
INSERT INTO sessions_migrations VALUES (2, 1, 1, '2026-12-21 15:23:46');
INSERT INTO sessions VALUES ('YACEQCOIC5M45AVJOEDRQRVEYA', 'd73af1ad91c5b4d62d38568420a30b73489161ef0edfc68bfdb9889ffea5a404', 'http://127.0.0.1:9771 carol', 'nTGf8DLIg1sOODxcH4kIy8rg7RPFjYTi8I1m45KmiMmDerV-lPKkQ80hR58_LQOkvDybHy9OWwNNG6UWPEtIZajCs7TblbAgm8FQ7QUnqGoupkP7z9Yd1wXtTVVOsZbXwGdkNAhDUmPWHzUJv3Bf4_ZafPVbNczWhqgSaTDcK_q1OoiPxYPjtH7hYP8zlxb7JnTOwrLkUjoQYudPeE92n7gGt93TyJe24BaTwFO0_mHnbhMdU55w6faOijJ_Wb2wRffgRK2DRLltfvwnPPVqkXw1IGemriyor3Js6Vx-OHUmp6b8ruT7x_fPhlkYOsYPkX3yoJIHJRvh9HNV1QzylJjgSEtzI8Y5IgpcIoLEMkMVuYMn1pSDmnE3DsDSNR2U_jDcv5zu3rYiFtfY10s0Ml2JS85Pk3z00FkhMPDhMPfjYhQZ9Clw-JiWP_cBMpM_XiIRv3stE1bLzCsJ5VEmPGxfszn3GG8HNqDGLdbtPfj7gRD4FAH-dbDmJy9p_-0xXUktTOWCecfoU62Ja3SOFzFj0-lH8G1mU4ddWpR-L2OBwqe9Q9tofH3Mp2ukatJ56n6_LC0nztbgnv2txNBEtsZA9F5aczjcYBIhs_nKJH8HWj2DvfuFRjWJ8Zw-BFBevZvyjtNrejW7fsDlQ1xSJd1Mpf-fYvdzawrAey6fYvrvI71aCMvM6N3XvhTYD8tm5_hZMLuw74SLV18lpsddRpRuBiRAy2hMUFM2Wl6_lJGWoLBoUmLOSJNQdLtkg3WUScxKQ59R4U_5w0L-LjzK5-7zE5CHaf4-nhL--BQRl9d81tv7ewAjC9F0dcR8wYY51S9FfEAHaUcagjyMqBJbTyIErE3gT5By5GlaHf9Nlazvq2ejklE5GW3WBtrmkQ-89LMriccUnA3u-lKWAxVANIv-PIBpWofwNWpKtqpUQPoKYU-x-isv6a4YroNnurQ1KUesX76etuv5cNwcgFoUCUykr8-wm29-YhbfSfe57wtYnVHZiXintleEz5uaMrTS0FyR2hU2fjmfsraX1I8NCAjb-vOoj-H-BlR-idstDvlsNiQhdeQTcL_TY_JuzrZlRkM_Z4O7zOhyV-xOmE7KBAf-qTepT-xk2jqoDfkfs-VqY37lZIVyIaZcYbrw_fO-hm-__IjJ08JHwkjTTYEDuk9w5FIesRgXW9SVEOzuIE6BTG7F4OLY7SukEbDL9kqrijVWVVROaYysMGHovWxVXoLsAAI5E69bO8CZUxcpdUN2tGgXa36d4Lx20e3u2HaTwG8ZICfgBBK9gCfpzXH6RNoEccavGEpu0FHin285Y1hziqo3z5ZKF8M-abIfkbtf_TDaNG-vL55pNcJY8ejKx4DWVo0Y_eqF53NwTjOXjua18iRYj8JlOZdeetN3-BbWry5vYj2cHJbCCnD4bIcnerZ1bs3uurEjLxME16rNOI_SnKHJ9rLTcKfBSMRlG6612GVcJgYmGXM-F9BaHKDAVON2iiwaCdi8J6jiwSd9NVyWEzqAFL2RzHQ3XXNliP8lyrxrH8qzj9iQqbw4N-uS901rfAABNXe5XaCUJHt7gB2K9vXKD1-AvNDcjEOxfC3fitYuMKgNkt6Bo51UYYLvXwGFIwpcc44TErWrUcSdPF9G1tnBPkXENf-v-96_uhkkSf7NwQ2fj4GRJ5y4yhHCUslVoGk8oBdsERrScYcjbcx6AoAq9toUsi9T2XQ4HF_LSuP4rOg-UjA-4O_qEKeLbuKgm8Hjy_qjbXBfwKVuvs703amueejECvDv-e5Isx0u9Musvursy0jPeiY2w1ZDkSQ54vml2HaMV4YZ0UMEtdyCysZAgRM3BdxG90u5NtCnG7xXSyiozmFw_NEcpAiTCzco40_07FQl3oDxd5zuv1LreogzZQwD1vf56y5YdTvrUv_fc0t5myDx9q5iXb5X6BxuvE1yN-xA06UAIfM_y2ux9BiN9ej7ZR2Qqmm6z-UQ_IDsclrYJU5kSuL-iBzR30j1bGxA_Lwn85a2Myrp0AeHux4bp4Nmyq635vOgli4WjUpT9ve5oxVY7Jih60o2I6k47awusOcnHMJIHFXO0F21ydaP7lGPPayTqNCUHsDw7HwaISPspbJl-ZHiV5QMYLxpELqzIELRl5TyFDyoC6qHIA7DTrzAoRC6L4VXisrsg3LozqwKDag_ruMxk3t7Bk0cTPVNNhuT0rUDUDZPbs20ZTUjy9ybMFXkTkFt3HnjivWYuizKgomyVnLeo-EC0VtAgbrhjINVo-rTWj3B59P4qGvLDJc4OodrbfXkoBNQLm93DS0EYRngD5NPAwPyLlq5mkBHMsf4J5RQlNUawnMcvAm2WTRMVB2ngOCakJXLWBkloLOUlz-ixBPkJ8oK82CpY5-jcSK0qXH3xJKbYKCpTMWuopbLwYx23tPUOgkmltJOteaxIoc01CEJM81NyNIsQZhd7UaN0BtaW0LVjSVh4FoQpTkNxe_c4RTcDFxR9aAe9ZeakQCfPb2BVvwQalIuVH1jVBTgpthh7v2VtwWdew6MTKBbl9LqqQIUZOPbmIm2_b87LfpDLFXmbtWviRU2FOO9g6ezpNzZ4VSpkRtUd3Ymh63LLl-6Wzmx2Ic4mre3COwX0jFs2PT-Y405N7KAiUV0p6AGv74UZPp6gQ9Zt_hrn59F8D1bPrUmGYkQfvcVC31Dm0SH5o7QmRLU5zl76mr7HWrOXVj0th2mMNUhyZxvl05RwEwV7ULA2vOa8O0L4t5kjTok9SuCqajHJvVp_lMnA7VLAzvldDCKJXCBBv4E0worfXvuzd8EHSeA18Kvx9t-ND2Uq7seif4TFDiszgoJf87Uyi2ZHLacb22GQSlaPbhKRvHkfQGflf0PT6R2n7GAe3SjsYAxB5Y7_32MO5JNKTSN2vJnEw', 1797866626668, 2428586626668);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES ('conversations_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('audit_migrations', 2);
INSERT INTO sqlite_sequence VALUES ('sessions_migrations', 2);
