namespace Phalanx.Control;

/// <summary>Decides when one follower sends. Its first message is always sent.</summary>
public interface ITrigger
{
    /// <summary>
    /// Whether this period's message is to be sent. It is asked in each period with a measurement, before the neighbours are heard, so the
    /// view's χ and neighbours are those of the period before.
    /// </summary>
    bool Fires(in LawView view);
}
