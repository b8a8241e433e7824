package config

// Alerts holds the settings of each kind of alert.
type Alerts struct{}

func defaultAlerts() Alerts { return Alerts{} }

func (a *Alerts) validate(_ *report) {}
