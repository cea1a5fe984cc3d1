package limiter

import "testing"

func TestEachSettingIsExplained(t *testing.T) {
	for _, m := range Manuals() {
		for _, s := range m.Settings {
			if s.Summary == "" {
				t.Errorf("%s has no words for %s", m.Kind, s.Name)
			}
		}
	}
}
