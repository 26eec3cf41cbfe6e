namespace Phalanx.Stages.Supervision;

/// <summary>What a learning controller tells its user when something held it back, and what to change.</summary>
internal static class LearningNotes
{
    public const string NoGain =
        "No gain stabilises the identified model, so the policy could not be made stable on it. "
        + "Run 'phalanx check' to see whether the inputs reach every unstable state.";

    public const string StillUncertain =
        "The run ended while the model was still in doubt, so the policy rests on little data. followers.nominal_drift or "
        + "controller.gain would give the controller a start.";

    public const string NoResponse =
        "The run ended before every input had shown its effect on the machine, so nothing was learned. Check that the actuators are on.";

    public const string TooLittleExcitation =
        "Nothing was learned: the data have too little excitation, so the starting policy was kept. "
        + "Raise learning.probe_duration or learning.probe_amplitude, or shorten time.step if the plant is fast.";

    public const string ModelAlone =
        "The critic learned from the identified model alone. It also uses measured windows, but those need punctual messages, and an "
        + "error well above the noise for the length of learning.window.";

    public const string Unstable = "The policy is unstable on the identified model.";

    public const string GainRaised =
        "The gain was raised above what the cost asks, to hold the weakest mode of the network. More pinning would spare that.";

    public const string GainLowered =
        "The gain that the cost asks for is too high for this control period and was lowered. Shorten time.step or raise cost.R.";

    public const string NoGameSolution =
        "The game has no solution on the identified model, so the adversary was left out. Raise cost.gamma.";

    public static string TooFewWindows(int weights) =>
        $"Nothing was learned: there are fewer windows than the {weights} weights, so the starting policy was kept. "
        + "Raise learning.replay_size.";
}
