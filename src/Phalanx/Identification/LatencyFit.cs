using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Identification;

/// <summary>
/// Finds the actuators' delay and lag. The early commands are kept, so each candidate can be played through them; the one whose input
/// explains the windows best, beside free slopes and a plausible gain, wins. The inputs share one pair, but one with rows of its own may
/// be found quicker, as a drone's thrust is than its lean, and then has no say against the others'.
/// </summary>
internal sealed class LatencyFit
{
    /// <summary>The steps whose commands are kept. The latency stays as it is after them.</summary>
    private const int LoggedSteps = 400;

    /// <summary>
    /// The odds against any latency, against an input's being quicker, and against a change of it, as twice the logarithm of a Bayes
    /// factor.
    /// </summary>
    private const double LatencyOdds = 24, OwnOdds = 8, ChangeOdds = 2;

    /// <summary>While the probe runs, a false latency is soon dropped, and a missed one teaches slopes that raise the gain.</summary>
    private const double OddsWhileProbing = LatencyOdds / 2;

    /// <summary>Errors below this share of the input say nothing of a latency: a term that the model lacks leaves as much.</summary>
    private const double Negligible = 0.02;

    /// <summary>Beyond one for each slope, the windows needed: for the constant, gain, delay and lag, and two to judge by.</summary>
    private const int SpareWindows = 6;

    /// <summary>Errors are alike from window to window, so the windows count as no more than this many.</summary>
    private const double MostSamples = 60;

    /// <summary>
    /// Beside a latency, the gain is free only up to four deviations of its prior. A very long lag integrates, and with a huge gain beside
    /// a free damping it would mimic any true lag exactly. Nor may it be as many times too small, or a late input would serve as a spare
    /// term for whatever the model lacks.
    /// </summary>
    private const double MostGain = 1 + (4 * GainEstimate.PriorDeviation);

    /// <summary>Once the longest candidate has won, all are so many times longer. Small moves stall well short of a long lag.</summary>
    private const double Stretch = 2.5;

    /// <summary>Candidates in steps: each total as a delay, as a lag and half and half; then small moves from the present one.</summary>
    private static readonly double[] Totals = [0.5, 1, 2, 3, 4.5, 6.5, 9, 13, 18];
    private static readonly (double Delay, double Lag)[] Moves =
    [
        (0, 0), (0.15, 0), (-0.15, 0), (0, 0.15), (0, -0.15), (0.15, -0.15), (-0.15, 0.15), (0.04, 0), (-0.04, 0), (0, 0.04), (0, -0.04),
        (0.04, -0.04), (-0.04, 0.04),
    ];
    private static readonly int Candidates = 1 + Moves.Length + (3 * Totals.Length);
    private readonly WindowStore _windows;
    private readonly PlantModel _model;
    private readonly double _period;
    private readonly Loan<Scratch> _scratch;
    private readonly GrowingArray _commands;
    private readonly GrowingArray _changes;
    private readonly GrowingArray _applied;

    /// <summary>Each candidate's deviance: in all, and for each input in the rows that it alone acts on.</summary>
    private readonly double[] _deviance = new double[Candidates], _ownDeviance;
    private readonly bool[] _sharesRows;
    private Latency _common;
    private long _firstStep;
    private int _logged;
    private int _count;

    private bool _isRuledOut;

    public LatencyFit(WindowStore windows, PlantModel model, double period, Depot? depot)
    {
        int m = model.Inputs;
        _windows = windows;
        _model = model;
        _period = period;
        _common = model.Latency;
        Found = [.. model.Latencies];
        _ownDeviance = new double[m * Candidates];
        _sharesRows = new bool[m];
        _scratch = new(depot, new(windows.Capacity, model.States, m), () => new(windows.Capacity, model.States, m, period));
        _commands = new(depot, LoggedSteps * m);
        _changes = new(depot, Candidates * windows.Capacity * m);
        _applied = new(depot, windows.Capacity * m);
    }

    /// <summary>Whether the last step's command was kept, so that its window must hold the command and not the acting input.</summary>
    public bool IsLogging { get; private set; }

    public bool NeedsEveryStep => IsLogging && !_isRuledOut;

    /// <summary>Each input's latency.</summary>
    public Latency[] Found { get; }

    private int TargetColumn => _model.States + Candidates;

    /// <summary>Call it at every step. The log ends when it is full or a step is missed.</summary>
    public void Log(OwnMotion own)
    {
        _firstStep = _logged == 0 ? own.Step : _firstStep;
        IsLogging = own.Step == _firstStep + _logged && _logged < LoggedSteps;
        _logged += IsLogging ? 1 : 0;
        if (IsLogging && !_isRuledOut)
        {
            _commands.Require(_logged * _model.Inputs);
            own.Command.CopyTo(_commands.Values, (_logged - 1) * _model.Inputs);
        }
    }

    public void Clear()
    {
        _logged = _count = 0;
        _isRuledOut = false;
    }

    /// <summary>False if no window has come that a latency could explain, or there are too few to tell one from the slopes.</summary>
    public bool TakeInWindows()
    {
        int before = _count;
        while (!_isRuledOut && _count < _windows.Count && _windows[_count].LastStep < _firstStep + _logged
            && _windows[_count].LastStep >= _firstStep)
        {
            _count++;
        }

        if (_count > before)
        {
            _applied.Require(_count * _model.Inputs);
            _applied.Values.AsSpan((before * _model.Inputs)..(_count * _model.Inputs)).Clear();
        }

        return _count > before && (_count >= _model.States + SpareWindows || _common.Total > 0);
    }

    /// <summary>Plays the candidates, and returns the work done.</summary>
    public int Begin()
    {
        _changes.Require(Candidates * _count * _model.Inputs);
        for (int candidate = 0; candidate < Candidates; candidate++)
        {
            Play(candidate);
            _deviance[candidate] = 0;
        }

        Array.Clear(_ownDeviance);
        Array.Clear(_sharesRows);
        _scratch.Return();
        return 12 * Candidates * _logged * _model.Inputs;
    }

    /// <summary>Adds what one row says of each candidate, given its last fit. Returns the work done.</summary>
    public int Score(int row, FittedRow fitted)
    {
        bool isLoaded = _count >= _model.States + SpareWindows && Load(row, fitted, _scratch.Value.Data);
        int work = isLoaded ? Compare(ErrorFilter.Shapes[fitted.Shape], _scratch.Value, OwnerOf(row)) : 0;
        _scratch.Return();
        return work;
    }

    /// <summary>Takes the best latency, and puts its input in the windows. True if that is another than before.</summary>
    public bool Conclude(bool isModelTrusted, bool isEager)
    {
        int best = 0, m = _model.Inputs;
        bool hasNoEvidence = Dense.MaxAbs(_deviance) == 0;
        for (int candidate = 1; candidate < Candidates; candidate++)
        {
            for (int l = 0; l < m; l++)
            {
                bool hasOwn = candidate == 1 && Found[l] != _common && !hasNoEvidence;
                _deviance[candidate] += (hasOwn ? OwnOdds : 0) - Math.Max(Alternative(l, candidate).Gain, 0);
            }
        }

        double least = _deviance[0];
        for (int candidate = 1; candidate < Candidates; candidate++)
        {
            double deviance = _deviance[candidate] + (isEager ? OddsWhileProbing : LatencyOdds) - (candidate == 1 ? ChangeOdds : 0);
            best = deviance < least ? candidate : best;
            least = Math.Min(least, deviance);
        }

        // A saved latency stands until there are enough windows to speak against it.
        bool stands = hasNoEvidence || (_model.Saved is not null && _deviance[1] < least + LatencyOdds);
        best = stands ? 1 : best;
        Latency before = _common, common = Candidate(best);
        bool hasChanged = common != before;
        for (int l = 0; l < m; l++)
        {
            (int other, double gain) = Alternative(l, best);
            int chosen = !stands && gain > (Found[l] == before || best == 1 ? 0 : -OwnOdds) ? other : best;
            hasChanged |= Candidate(chosen, l) != Found[l];
            Found[l] = Candidate(chosen, l);
            for (int at = l; at < _count * m; at += m)
            {
                _windows.AddToInput(at / m, l, Changes(chosen)[at] - _applied.Values[at]);
                _applied.Values[at] = Changes(chosen)[at];
            }
        }

        _common = common;
        _changes.Return();
        _isRuledOut = isModelTrusted && common.Total == 0 && before.Total == 0;
        foreach (double deviance in _deviance.AsSpan(1 + Moves.Length))
        {
            _isRuledOut &= deviance > _deviance[0] + LatencyOdds;
        }

        if (_isRuledOut)
        {
            _commands.Return();
            _applied.Return();
        }

        return hasChanged;
    }

    /// <summary>An input's best candidate that is quicker than another, and how much likelier its rows are so, beyond the odds.</summary>
    private (int Best, double Gain) Alternative(int input, int candidate)
    {
        ReadOnlySpan<double> deviance = _ownDeviance.AsSpan(input * Candidates, Candidates);
        int best = 0;
        for (int other = 1; other < Candidates; other++)
        {
            bool isLikelier = deviance[other] + (best == 0 ? ChangeOdds : 0) < deviance[best];
            best = isLikelier && Candidate(other, input).Total < Candidate(candidate, input).Total ? other : best;
        }

        return (best, _sharesRows[input] ? double.NegativeInfinity : deviance[candidate] - deviance[best] - OwnOdds);
    }

    /// <summary>The one input that acts on a row; -1 if several do.</summary>
    private int OwnerOf(int row)
    {
        int m = _model.Inputs;
        ReadOnlySpan<double> g = _windows.Means(_count - 1).Slice(_windows.FirstEntry + (row * m), m);
        int owner = g.IndexOfAnyExcept(0);
        bool isShared = owner != g.LastIndexOfAnyExcept(0);
        for (int l = 0; l < m; l++)
        {
            _sharesRows[l] |= isShared && g[l] != 0;
        }

        return isShared ? -1 : owner;
    }

    private int Compare(ErrorFilter.Shape shape, Scratch scratch, int owner)
    {
        int n = _model.States;
        Regression regression = scratch.Regression;
        scratch.Filter.Prepare(_windows, shape, _count);
        scratch.Data.Filter(scratch.Filter);
        regression.Begin(scratch.Data, TargetColumn, _count - 1);
        for (int j = 0; j < n; j++)
        {
            regression.Add(j);
        }

        if (regression.Solve())
        {
            regression.Project();
            double samples = Math.Min(regression.DegreesOfFreedom - 1, MostSamples), floor = 0;
            for (int k = 1; k < _count; k++)
            {
                floor += Math.Pow(Negligible * scratch.Data.Row(k)[n], 2);
            }

            for (int candidate = 0; candidate < Candidates; candidate++)
            {
                Regression.Contribution input = regression.IfAdded(n + candidate);
                double most = candidate == 0 ? double.PositiveInfinity : MostGain / Dense.MaxAbs(_model.InputGain);
                double least = candidate == 0 ? 0 : most / (MostGain * MostGain);
                double excess = input.Coefficient - Math.Clamp(input.Coefficient, least, most);
                double deviance = samples * Math.Log(floor + input.ErrorWith + (input.Information * excess * excess));
                _deviance[candidate] += deviance;
                if (owner >= 0)
                {
                    _ownDeviance[(owner * Candidates) + candidate] += deviance;
                }
            }
        }

        return _count * scratch.Data.Width * (6 + n);
    }

    /// <summary>The first candidate is no latency, and the second the present one.</summary>
    private Latency Candidate(int index)
    {
        Latency now = _common;
        if (index <= Moves.Length)
        {
            (double delay, double lag) = index == 0 ? (-1, -1) : Moves[index - 1];
            return new(Math.Max(now.Delay + (delay * now.Total), 0), Math.Max(now.Lag + (lag * now.Total), 0));
        }

        (int total, int halves) = Math.DivRem(index - 1 - Moves.Length, 3);
        double time = Totals[total] * _period * (now.Total >= Totals[^1] * _period ? Stretch : 1);
        return new(time * halves / 2, time * (2 - halves) / 2);
    }

    /// <summary>The same for one input, whose present latency may be its own.</summary>
    private Latency Candidate(int index, int input) => index == 1 ? Found[input] : Candidate(index);

    private Span<double> Changes(int candidate) => _changes.Values.AsSpan(candidate * _count * _model.Inputs, _count * _model.Inputs);

    /// <summary>Writes each window's mean of the acting input less the command.</summary>
    private void Play(int candidate)
    {
        int m = _model.Inputs;
        Span<double> changes = Changes(candidate);
        changes.Clear();
        if (Candidate(candidate).Total == 0)
        {
            return;
        }

        Span<double> acting = _scratch.Value.Acting.AsSpan(0, _logged * m), commands = _commands.Values;
        ActuatorModel actuator = _scratch.Value.Actuator;
        actuator.Clear();
        Span<Latency> latencies = stackalloc Latency[m];
        for (int l = 0; l < m; l++)
        {
            latencies[l] = Candidate(candidate, l);
        }

        actuator.Set(latencies);
        for (int at = 0; at < acting.Length; at += m)
        {
            actuator.Next(commands.Slice(at, m), acting.Slice(at, m));
        }

        Dense.AddScaled(acting, -1, commands);
        for (int k = 0; k < _count; k++)
        {
            WindowStore.Window window = _windows[k];
            int last = (int)(window.LastStep - _firstStep);
            for (int age = 0; age < window.Reach && age <= last; age++)
            {
                Dense.AddScaled(changes.Slice(k * m, m), window.Weight(age), acting[((last - age) * m)..]);
            }
        }
    }

    /// <summary>The target is ẋ less the prior and the products that the model has. False if no input acts on the row.</summary>
    private bool Load(int row, FittedRow fitted, FilteredWindows data)
    {
        int n = _model.States, m = _model.Inputs;
        double[] changes = _changes.Values, applied = _applied.Values;
        bool isActuated = false;
        for (int k = 0; k < _count; k++)
        {
            ReadOnlySpan<double> means = _windows.Means(k);
            ReadOnlySpan<double> g = means.Slice(_windows.FirstEntry + (row * m), m), push = means[(_windows.FirstPush + (row * m))..];
            Span<double> columns = data.Row(k);
            columns.Clear();
            means[..n].CopyTo(columns);
            columns[TargetColumn] = means[_windows.FirstRate + row] - (_model.PriorShare[row] * means[_windows.FirstPrior + row])
                - fitted.CurvedPart(means);
            for (int l = 0; l < m; l++)
            {
                for (int candidate = 0; candidate < Candidates && g[l] != 0; candidate++)
                {
                    double change = changes[(((candidate * _count) + k) * m) + l] - applied[(k * m) + l];
                    columns[n + candidate] += _model.InputGain[l] * (push[l] + (g[l] * change));
                    isActuated = true;
                }
            }
        }

        return isActuated;
    }

    /// <summary>What is needed only within one call.</summary>
    private sealed class Scratch
    {
        public Scratch(int windows, int states, int inputs, double period)
        {
            Actuator = new(inputs, period);
            Filter = new(windows);
            Data = new(windows, states + Candidates + 1);
            Regression = new(Data.Width, states);
            Acting = new double[LoggedSteps * inputs];
            Array.Fill(Regression.Prior, double.PositiveInfinity);
        }

        public ActuatorModel Actuator { get; }

        public ErrorFilter Filter { get; }

        public FilteredWindows Data { get; }

        public Regression Regression { get; }

        public double[] Acting { get; }
    }
}
