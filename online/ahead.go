package online

// Predictions returns the site's forecasts for some number of leads from the lead
// first on, sorted by species and then by lead. They are those that [Site.Forecast]
// gives with enough leads. There are none before the site's first count.
func (s *Site) Predictions(first, leads int) []Prediction {
	memory := scratches.Get().(*scratch)
	defer scratches.Put(memory)
	site := s.inner().AtOrigin()
	if first < 1 || leads < 1 || !site.Outlook(&memory.outlook, first-1+leads) {
		return nil
	}
	return predictions(site, &memory.outlook, first, leads)
}
