package authserver

import "context"

// pollDevice is the device code grant (RFC 8628, sections 3.4 and 3.5).
func (s *Server) pollDevice(ctx context.Context, req *tokenRequest) (*tokenResponse, error) {
	code := req.form.Get("device_code")
	if code == "" {
		return nil, refuse(invalidRequest, "device_code is required")
	}
	var request deviceRequest
	switch found, err := s.get(ctx, "device", code, &request); {
	case err != nil:
		return nil, err
	case !found || request.Consent.ClientID != req.client.id:
		return nil, refuse(invalidGrant, "the device code is unknown, already used, or another client's")
	case !s.now().Before(request.Expires):
		return nil, refuse(expiredToken, "the device code has expired")
	}

	var answer deviceAnswer
	if found, err := s.take(ctx, "answer", request.Consent.Family, &answer); err != nil {
		return nil, err
	} else if !found {
		return nil, s.keepWaiting(ctx, code)
	}
	req.event.about(answer.Consent)
	if err := s.live.Delete(ctx, recordKey("device", code)); err != nil {
		return nil, err
	}
	if answer.Refusal != nil {
		return nil, answer.Refusal
	}
	return s.beginSignIn(ctx, req, answer.Consent, "")
}

// keepWaiting leaves a fifth of the interval for the network's jitter.
func (s *Server) keepWaiting(ctx context.Context, code string) error {
	patient, err := s.mark(ctx, "poll", code, s.cfg.Lifetimes.DevicePoll*4/5)
	switch {
	case err != nil:
		return err
	case !patient:
		return refuse(slowDown, "poll less often")
	}
	return refuse(authorizationPending, "the user has not answered yet")
}
