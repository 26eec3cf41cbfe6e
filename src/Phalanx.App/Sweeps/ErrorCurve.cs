using System.Globalization;
using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.App.Sweeps;

/// <summary>Samples ‖χ‖ at even intervals of a run, for the figure of a sweep. Give it every snapshot.</summary>
internal sealed class ErrorCurve(Formation formation)
{
    /// <summary>More settings would not make a figure that can be read, and more seeds would not move its bands.</summary>
    public const int MostSettings = 60, MostSeeds = 200;
    private const int MostIntervals = 400;

    private readonly long _stride = 1 + ((formation.Steps - 1) / MostIntervals);
    private readonly StringBuilder _samples = new();

    public static bool IsKept(SweepGrid grid, int run) => grid.Points <= MostSettings && run % grid.Seeds < MostSeeds;

    public static double[] SamplesOf(RunRow row) =>
    [
        .. row.Curve.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(text => double.TryParse(text, CultureInfo.InvariantCulture, out double error) ? error : double.NaN),
    ];

    public void Observe(Snapshot snapshot)
    {
        if (snapshot.Step % _stride == 0)
        {
            _samples.Append(snapshot.Step == 0 ? "" : " ").Append(Wording.Literal(snapshot.Error, "G4"));
        }
    }

    public RunRow AddTo(RunRow row) => row with { CurveInterval = Clock.TimeOf(_stride, formation.Step), Curve = _samples.ToString() };
}
