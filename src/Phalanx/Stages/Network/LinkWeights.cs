using Phalanx.Graphs;

namespace Phalanx.Stages.Network;

/// <summary>
/// Shares κ out among the links that count and the relayed leader, so that the loop gain stays the same whoever is heard. A link that
/// counts as zero when silent leaves its share unused.
/// </summary>
/// <param name="heard">The links.</param>
/// <param name="keepsCoupling">
/// Whether κ stays as it was set up while the weights vary, as a learned policy needs. A link that is down is then only silent.
/// </param>
internal sealed class LinkWeights(NeighborLink[] heard, bool keepsCoupling)
{
    private readonly double[] _given = new double[heard.Length];
    private readonly double _coupling = heard.Sum(one => one.Link.Weight);
    private readonly bool _fillsIn = heard[0].Silence.IsFault;
    private readonly double _pinning = heard.Where(one => one.Link.From == 0).Sum(one => one.Link.Weight);
    private double _scale;

    public double OfLeader { get; private set; }

    public bool HearsLeaderAlone => _pinning == _coupling;

    public double this[int slot] => _given[slot] * _scale;

    public bool Counts(int slot) => _given[slot] > 0;

    /// <summary>Returns whether the shares are the last step's.</summary>
    public bool Update(bool hasLeader)
    {
        bool hasTrusted = hasLeader, hasLive = false, isSame = true;
        double told = 0, toldOfLeader = 0;
        foreach (NeighborLink one in heard)
        {
            hasTrusted |= IsUp(one) && one.IsTrusted;
            hasLive |= IsUp(one) && one.IsLive;
            told += IsUp(one) ? one.Weight : 0;
            toldOfLeader += IsUp(one) && one.Link.From == 0 ? one.Weight : 0;
        }

        double counted = 0;
        for (int slot = 0; slot < heard.Length; slot++)
        {
            NeighborLink one = heard[slot];
            bool counts = hasTrusted ? one.IsTrusted && !(hasLeader && one.Link.From == 0)
                : hasLive || !_fillsIn ? one.IsLive
                : one.Last.Step >= 0;
            double weight = counts && IsUp(one) ? one.Weight : 0;
            isSame &= weight == _given[slot];
            _given[slot] = weight;
            counted += weight;
        }

        double coupling = keepsCoupling ? _coupling : told, pinning = keepsCoupling ? toldOfLeader * (_coupling / told) : toldOfLeader;
        double sharing = _fillsIn ? counted : told - (hasLeader ? toldOfLeader : 0);
        double ofLeader = !hasLeader ? 0 : sharing == 0 ? coupling : Math.Max(pinning, Graph.LeaderShare * coupling);
        isSame &= ofLeader == OfLeader;
        OfLeader = ofLeader;
        _scale = (coupling - ofLeader) / sharing;
        return isSame;
    }

    private bool IsUp(NeighborLink one) => keepsCoupling || !one.IsDown;
}
