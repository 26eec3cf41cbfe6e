using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// The dynamics that a follower designs against, about an operating point: its slot c and the input u₀ that holds it there.
/// χ̇ = F̂(χ) + G(u - u₀), with F̂(χ) = κ(f̂(c + χ/κ) - f̂(c)) + Σₗ u₀ₗ(∂gₗ/∂x)χ. That is exact if its neighbours hold their slots. It
/// changes only when it is moved to a new point or a new fit.
/// </summary>
internal sealed class LocalModel(PlantModel plant, double coupling, double period)
{
    /// <summary>
    /// The design takes a state that is left out as decaying by this share per step, and as this many times too small to matter.
    /// </summary>
    private const double LeftOutDecay = 0.01, LeftOutExtent = 1e4;

    /// <summary>
    /// An adversary with less than this share of the defender's authority changes a cost by less than a roll-out resolves.
    /// </summary>
    private const double WeakAdversary = 0.01;

    /// <summary>A fit of how g varies is sure if it misses less than this share of g.</summary>
    private const double SureFit = 1e-3;
    private readonly int _states = plant.States;
    private readonly bool[] _isLeftOut = new bool[plant.States];
    private readonly Vec _driftAtCenter = new(plant.States);
    private readonly Vec _state = new(plant.States);
    private readonly Vec _error = new(plant.States);
    private readonly Vec _movedG = new(plant.States * plant.Inputs);
    private readonly double[] _turning = new double[plant.States * plant.States];
    private readonly ModelSketch _sketch = new(plant.States, plant.Inputs);

    public PlantModel Plant => plant;

    public double Coupling => coupling;

    public double Period => period;

    /// <summary>The states that the design leaves to themselves.</summary>
    public ReadOnlySpan<bool> IsLeftOut => _isLeftOut;

    public double Time { get; private set; }

    /// <summary>The slot c.</summary>
    public Vec Center { get; } = new(plant.States);

    /// <summary>∂F̂/∂χ at χ = 0.</summary>
    public double[] Jacobian { get; } = new double[plant.States * plant.States];

    /// <summary>κ·g(c)·diag(gain).</summary>
    public double[] G { get; } = new double[plant.States * plant.Inputs];

    public double[] Exposure { get; } = new double[plant.States * plant.States];

    /// <summary>False if the game has no adversary, or has no solution with one.</summary>
    public bool HasAdversary { get; set; }

    /// <summary>The half-axes of the operating region.</summary>
    public Vec Extent { get; } = new(plant.States, 1);

    /// <summary>The measured χ that lay farthest out.</summary>
    public double[] Farthest { get; } = new double[plant.States];

    /// <summary>The linearised model under held commands.</summary>
    public SampledLoop Loop { get; } = new(plant.States, plant.Inputs, period);

    /// <summary>Counts the changes; 0 while there is no operating point.</summary>
    public int Version { get; private set; }

    /// <summary>Counts the changes that a roll-out could tell from none.</summary>
    public int Revision { get; private set; }

    public void MoveTo(Trim point, OperatingRegion region, ReadOnlySpan<double> exposure, ReadOnlySpan<bool> isLeftOut)
    {
        Time = point.Time;
        Center.Set(point.Slot);
        isLeftOut.CopyTo(_isLeftOut);
        Dense.SetScaled(G, coupling, point.InputMatrix);
        exposure.CopyTo(Exposure);
        HasAdversary = Dense.MaxAbs(Exposure) > 0;
        region.Farthest.Span.CopyTo(Farthest);
        for (int j = 0; j < _states; j++)
        {
            Extent[j] = region.Extent[j] * (_isLeftOut[j] ? LeftOutExtent : 1);
        }

        plant.Evaluate(Time, Center, _driftAtCenter);
        Linearize(point, Jacobian, _turning);
        Loop.SetPlant(Jacobian, G);
        Version++;
        Revision += _sketch.TryRedraw(this) ? 1 : 0;
    }

    /// <summary>∂F̂/∂χ about any point, and the part of it that comes from g turning under the holding input.</summary>
    public void Linearize(Trim point, Span<double> jacobian, Span<double> turning)
    {
        int n = _states, m = plant.Inputs;
        turning.Clear();
        Span<double> entrySlopes = stackalloc double[n * m * n];
        plant.InputMatrix.AddJacobian(point.Slot, entrySlopes);
        for (int entry = 0; entry < n * m; entry++)
        {
            double held = plant.InputGain[entry % m] * point.HoldingInput[entry % m];
            Dense.AddScaled(turning.Slice(entry / m * n, n), held, entrySlopes[(entry * n)..]);
        }

        plant.Jacobian(point.Time, point.Slot, Extent, jacobian);
        Dense.AddScaled(jacobian, 1, turning);
        bool isAnyLeftOut = _isLeftOut.Contains(true);
        for (int at = 0; at < jacobian.Length && isAnyLeftOut; at++)
        {
            (int i, int j) = Math.DivRem(at, n);
            jacobian[at] = !_isLeftOut[i] && !_isLeftOut[j] ? jacobian[at] : i == j ? -LeftOutDecay / period : 0;
        }
    }

    /// <summary>F̂(χ).</summary>
    public void ErrorDrift(ReadOnlySpan<double> chi, Span<double> drift)
    {
        if (!plant.IsCurved)
        {
            Dense.Clear(drift);
            Dense.AddProduct(drift, 1, Jacobian, chi);
            return;
        }

        Span<double> error = _error;
        for (int j = 0; j < _states; j++)
        {
            error[j] = _isLeftOut[j] ? 0 : chi[j];
            _state[j] = Center[j] + (error[j] / coupling);
        }

        plant.Evaluate(Time, _state, drift);
        for (int j = 0; j < _states; j++)
        {
            drift[j] = _isLeftOut[j]
                ? -LeftOutDecay / period * chi[j]
                : (coupling * (drift[j] - _driftAtCenter[j])) + Dense.Dot(error, _turning.AsSpan(j * _states));
        }
    }

    /// <summary>G at an error; valid until the next call.</summary>
    public ReadOnlySpan<double> InputMatrixAt(ReadOnlySpan<double> chi)
    {
        if (plant.InputMatrix.IsConstant)
        {
            return G;
        }

        for (int j = 0; j < _states; j++)
        {
            _state[j] = Center[j] + (_isLeftOut[j] ? 0 : chi[j] / coupling);
        }

        _movedG.Clear();
        plant.InputMatrixAt(_state, Center, _movedG, _movedG);
        Dense.SetScaled(_movedG, coupling, _movedG);
        Dense.AddScaled(_movedG, 1, G);
        return _movedG;
    }

    /// <summary>The same if the fit of how G varies is sure, and else G at the slot.</summary>
    public ReadOnlySpan<double> SureInputMatrixAt(ReadOnlySpan<double> chi) => plant.InputMatrixError < SureFit ? InputMatrixAt(chi) : G;

    /// <summary>The distance from the origin, which is about 1 at the edge of the operating region.</summary>
    public double Radius(ReadOnlySpan<double> chi) => Dense.ScaledNorm(chi, Extent);

    /// <summary>Whether the adversary matters to some state.</summary>
    public bool IsAdversaryStrong(LocalGame game)
    {
        int inputs = plant.Inputs;
        for (int i = 0; i < _states && HasAdversary; i++)
        {
            double authority = 0;
            for (int l = 0; l < inputs; l++)
            {
                authority += G[(i * inputs) + l] * G[(i * inputs) + l] / (4 * game.R[l]);
            }

            if (Exposure[(i * _states) + i] > WeakAdversary * authority)
            {
                return true;
            }
        }

        return false;
    }
}
