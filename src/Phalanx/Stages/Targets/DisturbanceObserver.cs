using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Estimation;

namespace Phalanx.Stages.Targets;

/// <summary>
/// Follows the operating point. It estimates w, the part of χ̇/κ that neither the known inputs nor the model explain, and the holding
/// input c that cancels it: gc = -ŵ + Σⱼ aᵢⱼgⱼcⱼ/κ, which is one Jacobi sweep per step on the team's joint problem. The estimate uses
/// the inputs that were really applied, so it cannot wind up, and probing does not show in it.
/// </summary>
internal sealed class DisturbanceObserver(LocalGame game, OwnMotion own, TeamError team, KalmanFilter estimator, PlantModel model, Trim trim)
{
    /// <summary>
    /// The steps in which ŵ follows. The drifts come filtered; this leaves room for an input up to eight times as strong as g says.
    /// </summary>
    private const double FollowingSteps = 4;

    /// <summary>
    /// Cut off from the leader, the joint problem is singular, and a shared holding input would last for ever but for this leak.
    /// </summary>
    public const double Leak = 0.05;

    /// <summary>
    /// The estimate may exceed the strongest drift that has been measured by a tenth, and then grows by a hundredth a step.
    /// </summary>
    public const double Allowance = 1.1, Creep = 1.01;
    private readonly Vec _size = new(game.States, 1);
    private readonly Vec _neighbors = new(game.States);
    private readonly Vec _unexplained = new(game.States);
    private readonly Vec _estimate = new(game.States);
    private readonly Vec _measuredDrift = new(game.States);
    private readonly Vec _drift = new(game.States);
    private readonly double[] _strongestDrift = new double[game.Inputs];
    private readonly double[] _demand = [.. trim.HoldingInput];
    private readonly Vec _isDesigned = new(game.States);
    private bool _hasStarted;

    /// <summary>Finds the input that comes nearest a rate at the slot, as the cost sees it.</summary>
    public InputProjection Projection { get; } = new(game.States, game.Inputs);

    /// <summary>The length against which each state's rate is measured in that.</summary>
    public Vec Size => _size;

    /// <summary>The holding input before it is brought into its range.</summary>
    public ReadOnlySpan<double> Demand => _demand;

    /// <summary>A late actuator is never known exactly, so its latency is added to the time constant.</summary>
    public double Bandwidth => 1 / (FollowingSteps + (model.Latency.Total / own.Period));

    /// <summary>Weighs each state as the cost does over a region, or by a token weight if the cost ignores it.</summary>
    public void Weigh(ReadOnlySpan<double> extent)
    {
        double token = (1e-8 * game.StateCost.Level(extent)) + 1e-200;
        for (int j = 0; j < _size.Length; j++)
        {
            _isDesigned[j] = trim.IsLeftOut[j] ? 0 : 1;
            _size[j] = extent[j] * Math.Sqrt(token / (game.StateCost.OnAxis(extent, j) + token));
        }
    }

    public void Update()
    {
        trim.Time = own.Time;
        for (int j = 0; j < _size.Length; j++)
        {
            trim.Slot[j] = estimator.State[j] - (_isDesigned[j] * team.Chi[j] / team.Coupling);
        }

        model.InputMatrixAt(trim.Slot, own.State, own.InputMatrix, trim.InputMatrix);
        Projection.Update(trim.InputMatrix, _size);
        if (team.HasRate)
        {
            Observe();
        }
        else if (_hasStarted)
        {
            _estimate.SetScaled(1 - Bandwidth, _estimate);
        }
        else
        {
            return;
        }

        Solve();
    }

    /// <summary>Forgets the estimate, and holds nothing.</summary>
    public void Release()
    {
        Reset();
        for (int l = 0; l < _demand.Length; l++)
        {
            trim.HoldingInput[l] = game.Ranges[l].Admit(0);
        }
    }

    private void Observe()
    {
        if (!_hasStarted && Dense.MaxAbs(_demand) > 0)
        {
            // A saved holding input is the first estimate.
            _estimate.SetScaled(1 / team.Coupling, team.NeighborCorrection);
            Dense.AddProduct(_estimate, -1, trim.InputMatrix, _demand);
            _drift.Set(_estimate);
        }

        // The model is asked about the neighbours where they were when they measured their drift. Had it their present place, the
        // lag of a late message would come back as a force, and around a ring of springs as negative damping.
        _hasStarted = true;
        double perCoupling = 1 / team.Coupling, bandwidth = Bandwidth;
        _neighbors.SetSum(estimator.MidState, -perCoupling, team.ChiAtRates);
        model.Evaluate(own.MidTime, _neighbors, _unexplained);
        _unexplained.AddScaled(-1, estimator.Explained);
        _measuredDrift.SetScaled(perCoupling, team.GuideDrift);
        _unexplained.AddScaled(1, _measuredDrift);
        _estimate.Approach(_unexplained, bandwidth);
        _drift.Approach(_measuredDrift, bandwidth);
    }

    private void Solve()
    {
        bool isFinite = _estimate.IsFinite();
        double shareOfNeighbors = (team.HearsOfLeader ? 1 : 1 - Leak) / team.Coupling;
        for (int l = 0; l < _demand.Length; l++)
        {
            // Far from the slot, a model fitted on the spot can be badly wrong about the slot. So the estimate may exceed the
            // strongest drift that has really been measured only slowly, while the model catches up.
            double estimate = Projection.Input(l, _estimate), growth = Math.Abs(estimate) > _strongestDrift[l] ? Creep : 1;
            double strongest = Math.Max(growth * _strongestDrift[l], Allowance * Math.Abs(Projection.Input(l, _drift)));
            _strongestDrift[l] = strongest;
            _demand[l] = (shareOfNeighbors * Projection.Input(l, team.NeighborCorrection))
                - Math.Min(Math.Max(estimate, -strongest), strongest);
            isFinite &= double.IsFinite(_demand[l]) && double.IsFinite(strongest);
        }

        if (!isFinite)
        {
            Reset();
        }

        for (int l = 0; l < _demand.Length; l++)
        {
            trim.HoldingInput[l] = game.Ranges[l].Admit(_demand[l]);
        }
    }

    private void Reset()
    {
        _estimate.Clear();
        _drift.Clear();
        Array.Clear(_strongestDrift);
        Array.Clear(_demand);
    }
}
