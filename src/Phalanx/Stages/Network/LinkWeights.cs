using Phalanx.Graphs;

namespace Phalanx.Stages.Network;

/// <summary>
/// Shares κ out among the links that count and the relayed leader, so that the loop gain stays the same whoever is heard.
/// </summary>
internal sealed class LinkWeights(NeighborLink[] heard)
{
    private readonly double[] _given = new double[heard.Length];
    private readonly double _coupling = heard.Sum(one => one.Link.Weight);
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
        foreach (NeighborLink one in heard)
        {
            hasTrusted |= one.IsTrusted;
            hasLive |= one.IsLive;
        }

        double counted = 0;
        for (int slot = 0; slot < heard.Length; slot++)
        {
            NeighborLink one = heard[slot];
            bool counts = hasTrusted ? one.IsTrusted && !(hasLeader && one.Link.From == 0) : hasLive ? one.IsLive : one.Last.Step >= 0;
            double weight = counts ? one.Link.Weight : 0;
            isSame &= weight == _given[slot];
            _given[slot] = weight;
            counted += weight;
        }

        double ofLeader = !hasLeader ? 0 : counted == 0 ? _coupling : Math.Max(_pinning, Graph.LeaderShare * _coupling);
        isSame &= ofLeader == OfLeader;
        OfLeader = ofLeader;
        _scale = (_coupling - ofLeader) / counted;
        return isSame;
    }
}
