using Phalanx.Files.Export;
using Phalanx.Files.Expressions;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Export;

/// <summary>
/// If one of these fails after a change to a stage of the controller, make the same change in Export/Templates/controller.c.
/// </summary>
public sealed class ExportTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public static TheoryData<string> Names => [.. ExportTrial.ExampleNames];

    public void Dispose() => _folder.Dispose();

    [CompilerTheory]
    [MemberData(nameof(Names))]
    public void AnExampleMatchesInDoubleAndSettlesInFloat(string name)
    {
        ExportTrial trial = new(ScenarioSource.FromExample(name).Load(), _folder.Path);

        Assert.Contains("periods agree", trial.Check(isFloat: false));
        Assert.InRange(trial.Fly(isFloat: false).Difference, 0, 1e-9);

        // The printed law does not settle at all, and the diesel's example ends before it does.
        Assert.Equal(name is "paper-literal" or "diesel" ? RunStatus.Unsettled : RunStatus.Settled, trial.Fly(isFloat: true).Result.Status);
    }

    [CompilerTheory]
    [InlineData(0, 0)]
    [InlineData(2, 0)]
    [InlineData(2, 1e4)]
    public void APlantWithOnlyItsPositionMeasuredHoldsItsSlot(int seed, double distance)
    {
        ExportTrial trial = Cart(seed, distance);
        double saved = Simulator.Run(trial.Frozen).Cost;

        foreach (bool isFloat in (bool[])[false, true])
        {
            RunResult result = trial.Fly(isFloat).Result;
            Assert.Equal(RunStatus.Settled, result.Status);
            Assert.InRange(result.Cost / saved, 0.5, 1.1);
            Assert.Contains("periods agree", trial.Check(isFloat));
        }
    }

    [CompilerTheory]
    [InlineData(3_948_996)]
    public void WhereFloatCannotServeTheCheckNamesTheCause(double distance)
    {
        ExportTrial trial = Cart(3, distance);

        Assert.False(trial.SuitsFloat);
        Assert.Contains("periods agree", trial.Check(isFloat: false));
        Assert.Contains("north reaches 3949", Assert.Throws<InvalidOperationException>(() => trial.Check(isFloat: true)).Message);
    }

    [CompilerTheory]
    [InlineData("crazyflie", "noise.measurement=0.001")]
    [InlineData("unicycles", "noise.measurement=0")]
    public void FloatHoldsTenKilometresAway(string name, string noise)
    {
        Scenario scenario = ScenarioSource.FromExample(name).With(noise).Load();
        ExportTrial trial = new(scenario, _folder.Path, formation: Shifted.By(1e4, scenario.Formation));
        RunResult result = trial.Fly(isFloat: true).Result;

        Assert.Equal(RunStatus.Settled, result.Status);
        Assert.InRange(result.Cost / Simulator.Run(trial.Frozen).Cost, 0.5, 1.1);
    }

    // The game's value at the start, x₁⁴/4 + x₂²/2, bounds the cost of its optimal policy.
    [CompilerTheory]
    [InlineData("nonlinear-hji", 1.765625)]
    public void AnExportedOptimumCostsItsValue(string name, double value) => Assert.InRange(
        new ExportTrial(ScenarioSource.FromExample(name).Load(), _folder.Path).Fly(isFloat: true).Result.Cost, 0.9 * value, 1.05 * value);

    [Fact]
    public void GreekNamesAreSpelledOut() =>
        Assert.Equal(["theta", "Delta_v", "omega_1", "phi", "phi_2", "unnamed"], CText.Words(["θ", "Δv", "ω₁", "φ", "ϕ", "速"]));

    [CompilerTheory]
    [InlineData("paper", "FILTERS 1", "noise.measurement=0.01")]
    [InlineData("paper", "SENSORS 2", "noise.measurement=0.002", "model.measured=['px','py']", "followers.nominal_drift=['vx','vy',0,0]")]
    [InlineData("paper", "FILTERS 0", "attack=[{kind='sensor',start=1,end=1.3,targets=[1],signal=['sqrt(-t)',0,0,0]}]")]
    [InlineData("paper", "PREDICTS 1", "actuator.lag=0.04", "actuator.delay=0.025")]
    [InlineData("paper", "DELAY_STEPS[] = {2, 0}", "actuator.lag=[0.04,0]", "actuator.delay=[0.025,0]")]
    [InlineData("paper", "HAS_POWERS 1", "controller.kind=fixed-time")]
    [InlineData("paper", "COMPENSATES 0", "controller.kind=riccati")]
    [InlineData("paper", "GATES 0", "controller.kind=riccati", "sensor={missing=0.02, outliers=0.01, outlier_size=1}")]
    [InlineData("paper", "GATES 1", "controller.kind=riccati", "defense.detect=true", "sensor={outliers=0.01, outlier_size=1}")]
    [InlineData("unicycles", "BLIND_STEPS 2", "time.step=0.02", "defense.coast=0.04", "sensor={missing=0.3,outliers=0.02,outlier_size=3}")]
    [InlineData(
        "paper", "SENSORS 2", "noise.measurement=0.002", "model.measured=['px','py']", "followers.nominal_drift=['vx','vy',0,0]",
        "sensor={missing=0.05, outliers=0.01, outlier_size=1}")]
    [InlineData("paper", "RELAYS 0", "controller.relay=false", "attack=[{kind='dropout',probability=0.3},{kind='delay',steps=3}]")]
    [InlineData("paper", "RELAYS 1", "attack=[{kind='dropout',probability=0.3},{kind='dropout',from=[0],probability=1,start=3,end=5}]")]
    [InlineData(
        "nonlinear-hjb", "HAS_GROWN_TERMS 1", "followers.drift=['x2', 'x1 - x1^3 - 0.2*x2']", "followers.input_matrix=[[0], [1]]",
        "followers.initial=[2.5, 0]", "time.step=0.01")]
    [InlineData("nonlinear-hjb", "MATH(sin)", "followers.drift=['x2', '4*sin(1.5*x1)']", "followers.input_matrix=[[0], [1]]")]
    [InlineData("nonlinear-hjb", "MATH(tanh)", "followers.drift=['x2', '-2*tanh(3*x2)']", "followers.input_matrix=[[0], [1]]")]
    [InlineData("nonlinear-hjb", "MATH(exp)", "followers.drift=['x2', '1 - exp(2*x1)']", "followers.input_matrix=[[0], [1]]")]
    [InlineData("nonlinear-hjb", "{MATH(fabs)", "followers.drift=['x2', '-3*x2*abs(x2)']", "followers.input_matrix=[[0], [1]]")]
    public void EveryStageMatches(string name, string stage, params string[] settings)
    {
        ExportTrial trial = new(ScenarioSource.FromExample(name).With([.. settings, "time.duration=10"]).Load(), _folder.Path);

        Assert.Contains(stage, trial.Code);
        Assert.InRange(trial.Fly(isFloat: false).Difference, 0, 1e-9);
    }

    [CompilerTheory]
    [InlineData("*/ #error injected /* ??/")]
    public void EveryFunctionAndAnyNameBecomeC(string title)
    {
        string[] arguments = ["(0.5 + 0.1*sin(int + t))", "(0.7 + 0.1*cos(int))", "0.9"];
        string Call(Function function) =>
            $"{function.Name}({(function.Name == "acosh" ? "1 + " : "")}{string.Join(", ", arguments[..function.Arity])})";
        string sum = string.Join(
            " + ", [.. Function.Named.Values.Select(Call), .. Function.Comparisons.Select(one => $"(int {one.Name} 0.4)")]);
        string path = _folder.Write("names.toml", $"""
            format = 1
            name = '{title}'
            time = {"{ duration = 2, step = 0.01 }"}
            model = {"{ states = ['int', 'θ', 'φ'], inputs = ['matrix'] }"}
            [followers]
            drift = [0, '-θ', '-φ']
            input_matrix = [['1 + 0.01*({sum}) + 0.1*mod(-int, 0.3)'], [0], [0]]
            input_limit = 3
            initial = [1, 1, 1]
            """);
        ExportTrial trial = new(ScenarioSource.FromFile(path).Load(), _folder.Path);

        Assert.Contains("periods agree", trial.Check(isFloat: false));
        Assert.Contains("periods agree", trial.Check(isFloat: true));
    }

    [CompilerTheory]
    [InlineData("#define COUPLING R(", "#define COUPLING R(1.000001 * ")]
    public void TheCheckCanFail(string right, string wrong)
    {
        ExportTrial trial = new(ScenarioSource.FromExample("starter").With(["time.duration=3"]).Load(), _folder.Path);
        _folder.Write("trial_2.c", trial.Code.Replace(right, wrong));

        Assert.Contains("FAILED at step", Assert.Throws<InvalidOperationException>(() => trial.Check(isFloat: false)).Message);
    }

    private ExportTrial Cart(int seed, double distance) => new(ScenarioSource.FromText(FormattableString.Invariant($$"""
        format = 1
        seed = {{seed}}
        time = { duration = 30, step = 0.01 }
        model = { states = ["north", "v"], inputs = ["a"], positions = ["north"], measured = ["north"] }
        leader = { drift = ["v", 0], initial = [{{distance}}, 1] }
        metrics = { tolerance = [0.1, 0.3] }
        noise = { measurement = 0.01 }
        [followers]
        drift = ["v", "-0.3*v"]
        nominal_drift = ["v", 0]
        input_matrix = [[0], [1]]
        input_limit = 3
        offset = [-2, 0]
        initial = [{{distance - 3}}, 0]
        """)).Load(), _folder.Path);
}
