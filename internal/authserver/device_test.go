package authserver

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func (p *provider) poll(device reply, changes params) reply {
	p.t.Helper()
	return p.post("/token", cli.with(params{"grant_type": grantDevice, "device_code": device.ok().text("device_code")}).with(changes))
}

func (p *provider) enterCode(device reply) reply {
	p.t.Helper()
	return p.post("/device", params{"user_code": device.ok().text("user_code")})
}

func TestDeviceFlow(t *testing.T) {
	p := helpdesk(t, `lifetimes: {device_poll: 1m}`)

	t.Run("approved", func(t *testing.T) {
		p := p.in(t)
		device := p.post("/device/code", cli)
		code := device.text("user_code")
		has(t, device.fields, `{"expires_in": 900, "interval": 60, "verification_uri": "`+p.url+`/device"}`)
		p.poll(device, nil).refused(authorizationPending, "")
		p.poll(device, nil).refused(slowDown, "")

		p.get(device.text("verification_uri_complete")).shows(http.StatusOK, `value="`+code+`"`)
		picker := p.post("/device", params{"user_code": " " + strings.ToLower(strings.ReplaceAll(code, "-", " "))})
		consent := p.submit(picker, "user", "bob").shows(http.StatusOK, "Deputy CLI", code)
		p.wait(time.Minute)
		p.poll(device, nil).refused(authorizationPending, "")
		p.submit(consent, "decision", "allow").shows(http.StatusOK, "The device is connected")

		p.poll(device, params{"client_id": "cursor"}).refused(invalidGrant, "another client")
		tokens := p.poll(device, nil)
		says(t, tokens.token(), `{"sub": "bob", "aud": "`+chatAPI+`"}`)
		p.renew(tokens, nil).ok()
		p.poll(device, nil).refused(invalidGrant, "already used")
		p.enterCode(device).shows(http.StatusBadRequest, "already used")
	})

	t.Run("the first answer counts", func(t *testing.T) {
		p := p.in(t)
		device := p.post("/device/code", cli)
		bob, alice := p.submit(p.enterCode(device), "user", "bob"), p.submit(p.enterCode(device), "user", "alice")
		p.submit(bob, "decision", "deny").shows(http.StatusOK, "not connected")
		p.submit(alice, "decision", "allow").shows(http.StatusBadRequest, "already been used")
		p.poll(device, nil).refused(accessDenied, "declined")
	})

	t.Run("a hint skips the pages, and /device/token takes the poll", func(t *testing.T) {
		p := p.in(t)
		device := p.post("/device/code", cli.with(params{"resource": ticketing}))
		p.get(device.text("verification_uri_complete")+"&login_hint=carol").shows(http.StatusOK, "carol")
		says(t, p.post("/device/token", cli.with(params{"grant_type": grantDevice, "device_code": device.text("device_code")})).token(),
			`{"sub": "carol", "scope": "tickets:read"}`)
	})

	t.Run("a refused request is an event", func(t *testing.T) {
		p := p.in(t)
		p.post("/device/code", params{"client_id": "cursor", "resource": chatAPI}).refused(invalidTarget, "chat")
		if e := p.Events()[0]; e.Outcome != "denied" || e.Grant != "device_code" || e.Agent != "cursor" || e.Resource != "chat" {
			t.Errorf("the last event is %+v", e)
		}
	})

	t.Run("expired", func(t *testing.T) {
		p := p.in(t)
		device := p.post("/device/code", cli)
		p.wait(15 * time.Minute)
		p.poll(device, nil).refused(expiredToken, "")
		p.enterCode(device).shows(http.StatusBadRequest, "expired")
		p.post("/device/code", chatAgent).refused(unauthorizedClient, "")
	})

	t.Run("guesses are limited", func(t *testing.T) {
		for range 200 {
			if p.in(t).post("/device", params{"user_code": "BBBB-BBBB"}).status == http.StatusTooManyRequests {
				return
			}
		}
		t.Error("200 guesses were let through")
	})
}
