package broker

import "time"

// SetClock replaces the clock of a broker that is made from cfg.
func SetClock(cfg *Config, now func() time.Time) { cfg.now = now }
