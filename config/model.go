package config

// Model holds the forecaster's settings.
type Model struct {
	// Order fixes the autoregressive order; 0 chooses it from the data.
	Order int `toml:"order"`
	// JointSpecies is how many of a site's species are modelled together.
	JointSpecies int `toml:"joint_species"`
}

const maxOrder = 12

func defaultModel() Model {
	return Model{JointSpecies: 12}
}

func (m *Model) validate(r *report) {
	r.require(m.Order >= 0 && m.Order <= maxOrder, "model.order",
		"%d is out of range; use 1 to %d, or 0 to choose automatically", m.Order, maxOrder)
	r.require(m.JointSpecies >= 1 && m.JointSpecies <= 64, "model.joint_species",
		"%d is out of range; use 1 to 64", m.JointSpecies)
}
