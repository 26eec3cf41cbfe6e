using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>
/// A first-order disturbance observer on w, the part of χ̇/κ that neither the known inputs nor the model explain, and the holding
/// input c that cancels it: gc = -ŵ + Σⱼ aᵢⱼgⱼcⱼ/κ, which is one Jacobi sweep per step on the team's joint problem. The estimate uses
/// the inputs that were really applied, so it cannot wind up, and probing does not show in it.
/// </summary>
internal sealed class DisturbanceObserver
{
    /// <summary>
    /// The steps in which ŵ follows. The drifts come filtered; this leaves room for an input up to eight times as strong as g says.
    /// </summary>
    private const double FollowingSteps = 4;

    /// <summary>The steps of latency that an uncertain model may yet have missed. More lets an unstable plant stray too far.</summary>
    private const double UnseenLatency = 8;

    /// <summary>
    /// Cut off from the leader, the joint problem is singular, and a shared holding input would last for ever but for this leak.
    /// </summary>
    public const double Leak = 0.05;

    /// <summary>
    /// The estimate may exceed the strongest drift that has been measured by a tenth, and then grows by a hundredth a step.
    /// </summary>
    public const double Allowance = 1.1, Creep = 1.01;
    private readonly InputRange[] _ranges;
    private readonly Holding _holding;
    private readonly Vec _neighbors;
    private readonly Vec _unexplained;
    private readonly Vec _estimate;
    private readonly Vec _measuredDrift;
    private readonly Vec _drift, _here, _there;
    private readonly double[] _strongestDrift;
    private bool _hasStarted;

    /// <summary>It writes the trim, the demand and the projection of <paramref name="holding"/>.</summary>
    public DisturbanceObserver(AgentSetup setup, Holding holding, double[]? firstInput)
    {
        _ranges = setup.Ranges;
        _holding = holding;
        _neighbors = new(setup.States);
        _unexplained = new(setup.States);
        _estimate = new(setup.States);
        _measuredDrift = new(setup.States);
        _drift = new(setup.States);
        _here = new(setup.States);
        _there = new(setup.States);
        _strongestDrift = new double[setup.Inputs];
        firstInput?.CopyTo(holding.Demand, 0);
        firstInput?.CopyTo(holding.Trim.HoldingInput, 0);
    }

    /// <summary>
    /// The share of its error by which ŵ moves in a step. An observer that does not know of a latency L has the loop gain
    /// (e^(-Ls) - 1)·b/(s + b), which stays under 1 if b ≤ 1/L. A latency is never known exactly, so it counts in full.
    /// </summary>
    public static double Bandwidth(Design design)
    {
        double found = design.Model.Latency.Total / design.Local.Period;
        return 1 / (FollowingSteps + (design.Phase == Phase.Probing ? Math.Max(found, UnseenLatency) : found));
    }

    public void Update(TeamError team, Belief belief, Design design)
    {
        Trim trim = _holding.Trim;
        trim.Time = belief.Measured.Time;
        for (int j = 0; j < trim.Slot.Length; j++)
        {
            trim.Slot[j] = belief.Filtered.State[j] - (design.Local.IsLeftOut[j] ? 0 : team.Chi[j] / team.Coupling);
        }

        design.Model.InputMatrixAt(trim.Slot, belief.Measured.State, belief.Measured.InputMatrix, trim.InputMatrix);
        _holding.Projection.Update(trim.InputMatrix, design.RateScale);
        if (team.HasRate)
        {
            Observe(team, belief, design);
        }
        else
        {
            _estimate.SetScaled(1 - Bandwidth(design), _estimate);
        }

        if (design.Confidence == Confidence.None)
        {
            Release();
        }
        else if (_hasStarted)
        {
            Solve(team);
        }
    }

    /// <summary>Forgets the estimate, and holds nothing.</summary>
    private void Release()
    {
        _estimate.Clear();
        _drift.Clear();
        Array.Clear(_strongestDrift);
        Array.Clear(_holding.Demand);
        Admit();
    }

    private void Observe(TeamError team, Belief belief, Design design)
    {
        double perCoupling = 1 / team.Coupling, bandwidth = Bandwidth(design);
        if (!_hasStarted && Dense.MaxAbs(_holding.Demand) > 0)
        {
            // A saved holding input is the first estimate.
            _estimate.SetScaled(perCoupling, team.NeighborCorrection);
            Dense.AddProduct(_estimate, -1, _holding.Trim.InputMatrix, _holding.Demand);
            _drift.Set(_estimate);
        }

        // The model is asked about the neighbours where they were when they measured their drift. Had it their present place, the
        // lag of a late message would come back as a force, and around a ring of springs as negative damping.
        _hasStarted = true;
        _neighbors.SetSum(belief.Filtered.MidState, -perCoupling, team.ChiAtRates);
        design.Model.Evaluate(belief.Measured.MidTime, _neighbors, _unexplained);
        if (design.Phase == Phase.Probing)
        {
            Doubt(design.Model);
        }

        _unexplained.AddScaled(-1, belief.Filtered.ModelDrift);
        _measuredDrift.SetScaled(perCoupling, team.GuideDrift);
        _unexplained.AddScaled(1, _measuredDrift);
        Bound();
        _estimate.Approach(_unexplained, bandwidth);
        _drift.Approach(_measuredDrift, bandwidth);
    }

    /// <summary>
    /// One step of a wild model would stay in the estimate for longer than the demand takes to creep up to it. So a step counts for no
    /// more than an input's whole range beyond the drift that has been measured.
    /// </summary>
    private void Bound()
    {
        for (int l = 0; l < _ranges.Length; l++)
        {
            double size = Math.Abs(_holding.Projection.Input(l, _unexplained)), most = _strongestDrift[l] + (2 * _ranges[l].HalfWidth);
            most += size > most ? Math.Abs(_holding.Projection.Input(l, _measuredDrift)) : 0;
            if (size > most)
            {
                _unexplained.SetScaled(most / size, _unexplained);
            }
        }
    }

    /// <summary>
    /// An uncertain model may be as wrong about the slot as its fitted drift changes on the way there from its data. Most machines can
    /// rest at their slot, so what it expects there is shrunk by that much, by Breiman's garrote.
    /// </summary>
    private void Doubt(PlantModel model)
    {
        SparseMap fitted = model.Drift;
        fitted.Evaluate(_neighbors, _there);
        for (int j = 0; j < _neighbors.Length; j++)
        {
            _neighbors[j] = Math.Min(Math.Max(_neighbors[j], fitted.Low[j]), fitted.High[j]);
        }

        fitted.Evaluate(_neighbors, _here);
        for (int j = 0; j < _neighbors.Length; j++)
        {
            double doubt = _there[j] - _here[j], expected = _unexplained[j];
            _unexplained[j] = Math.Abs(expected) > Math.Abs(doubt) ? expected - (doubt * doubt / expected) : 0;
        }
    }

    private void Solve(TeamError team)
    {
        (InputProjection projection, double[] demand) = (_holding.Projection, _holding.Demand);
        bool isFinite = _estimate.IsFinite();
        double shareOfNeighbors = (team.HearsOfLeader ? 1 : 1 - Leak) / team.Coupling;
        for (int l = 0; l < demand.Length; l++)
        {
            // Far from the slot, a model fitted on the spot can be badly wrong about the slot. So the estimate may exceed the
            // strongest drift that has really been measured only slowly, while the model catches up.
            double estimate = projection.Input(l, _estimate), growth = Math.Abs(estimate) > _strongestDrift[l] ? Creep : 1;
            double strongest = Math.Max(growth * _strongestDrift[l], Allowance * Math.Abs(projection.Input(l, _drift)));
            _strongestDrift[l] = strongest;
            demand[l] = (shareOfNeighbors * projection.Input(l, team.NeighborCorrection))
                - Math.Min(Math.Max(estimate, -strongest), strongest);
            isFinite &= double.IsFinite(demand[l]) && double.IsFinite(strongest);
        }

        Admit();
        if (!isFinite)
        {
            Release();
        }
    }

    private void Admit()
    {
        for (int l = 0; l < _ranges.Length; l++)
        {
            _holding.Trim.HoldingInput[l] = _ranges[l].Admit(_holding.Demand[l]);
        }
    }
}
