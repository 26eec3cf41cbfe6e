namespace Phalanx.Control;

/// <summary>
/// A control law of your own, for one follower. It takes the place of the law stage alone: the messages are still combined before it,
/// and the input limits and the safety stage still come after it.
/// </summary>
public interface IControlLaw
{
    /// <summary>
    /// Writes this period's command, one number per input, into a span that arrives filled with zeros. The command is then cut to the
    /// input's range. One that is not finite, or an exception, ends the run. It is not called in a period without a measurement.
    /// </summary>
    void Act(in LawView view, Span<double> command);
}
