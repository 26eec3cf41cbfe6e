// Searches for the settings under which the paper's printed law does best. The scenario goes to standard output.
//   dotnet run -c Release --project bench/Phalanx.PaperSearch [-- CANDIDATES_PER_START]
using System.Globalization;
using Phalanx.PaperSearch;

int unit = args is [var given] ? int.Parse(given, CultureInfo.InvariantCulture) : 360;
Judge judge = new();

// For an LQ problem Q ≈ RK², so a value function that weights near 50 can represent needs a Q of 0.1 or so.
static Settings WithSmallCost(Settings settings) =>
    settings with { PositionQ = 0.1, VelocityQ = 0.05, Kappa1 = 0.01, Kappa2 = 0.001, NeighborR = 0.01, Gain = 0.01 };

(string Name, Settings Settings)[] starts =
[
    ("ring of paper-literal.toml", Settings.Triangles((2.5, 6, 3.5), (2.5, 6, 3.5))),
    ("middle ring, small cost", WithSmallCost(Settings.Triangles((4, 9, 5.5), (4, 9, 5.5)))),
    ("wide ring, small cost, fast learning", WithSmallCost(Settings.Triangles((7, 15, 10), (7, 15, 10))) with { Gain = 1 }),
    ("wide and narrow triangle, small cost", WithSmallCost(Settings.Triangles((5, 11, 7), (2, 4.5, 3)))),
];

// Each start gets a short search with balanced centres, the best two longer ones, and then every Gaussian is set free.
Settings best = starts.Select(start => Balanced(start.Name, start.Settings, unit)).MinBy(judge.Score)!;
best = Balanced("best start, again", best, 2 * unit).Rounded();
best = Balanced("and again", best, 2 * unit);
best = Improve("every Gaussian free", best, Settings.GaussiansSize, (from, step) => from.WithEachGaussianMoved(step), 3 * unit / 2);
Show("the same with learning off", best with { Gain = 0 });
Console.Out.Write(best.ToToml());

Settings Balanced(string name, Settings start, int evaluations) =>
    Improve(name, start, Settings.TrianglesSize, (from, step) => from.WithTrianglesMoved(step), evaluations);

Settings Improve(string name, Settings start, int size, Func<Settings, double[], Settings> moveGaussians, int evaluations)
{
    Settings At(double[] step) => moveGaussians(start, step[..size]).WithLearningMoved(step[size..]);
    Settings found = At(CmaEs.Minimize(step => judge.Score(At(step)), size + Settings.LearningSize, evaluations, new(0, name)).Point);
    Show(name, found);
    return found;
}

void Show(string name, Settings settings) => Console.Error.WriteLine(
    $"{name,-38} steady errors {string.Join(' ', judge.SteadyErrors(settings).Select(error => $"{error,8:G4}"))}"
    + $"  Γ {settings.Gain:G2}, Q {settings.PositionQ:G2}, after {judge.Runs} runs");
