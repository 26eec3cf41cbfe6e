"""One seed of each flight, as a test of the installed package. The targets themselves need the whole study."""

import unittest

from conditions import MISSING_HEIGHT, TRACKING
from flight import MODELS, Trial
from missions import MISSIONS
from scores import FALL_BOUND, score_fall, score_tracking


class FlightTest(unittest.TestCase):
    def test_faulty_positions_are_borne_without_an_alarm(self):
        scores = [score for each in TRACKING for mission in MISSIONS for score in score_tracking(Trial(each, mission, 0))]
        self.assertEqual(len(scores), 36)
        self.assertGreaterEqual(sum(score.stays_near and score.ends_near for score in scores), 33)
        self.assertLessEqual(sum(score.alarm_time is not None for score in scores), 2)

    def test_a_missing_height_drops_no_drone(self):
        falls = [score_fall(Trial(each, "hover", 0), model) for each in MISSING_HEIGHT for model in MODELS]
        self.assertLess(max(fall.fall_from_gap for fall in falls), FALL_BOUND)


if __name__ == "__main__":
    unittest.main()
