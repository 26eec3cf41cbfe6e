using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Identification;

/// <summary>A model whose products do not explain its machine takes on other functions.</summary>
public class CurveTests
{
    private static readonly Formation Pendulum = CurvedPlants.All["pendulum"].Formation;

    [Fact]
    public void APendulumsSineIsFound() => Seeds.AssertShare(5, of: 5, seed =>
    {
        IdentifiedModel model = Simulator.Run(Pendulum with { Seed = seed }).Agents[0].Model!;
        Curve curve = Assert.Single(model.Curves);
        Assert.Equal((CurveKind.Sin, 0), (curve.Kind, curve.State));
        Assert.Equal([1, 9.81], [curve.Rate, model.A[1][2]], (a, b) => Math.Abs(a - b) < 0.01);
    });

    [Fact]
    public void ATermInARowThatNoInputReachesIsFoundWithItsRate() => Seeds.AssertShare(4, of: 5, seed =>
    {
        Formation plant = CurvedPlants.Alone(x => [x[1] + (1.5 * Math.Tanh(2.3 * x[0])), -x[1]], [0, 1], [0.5, -2], 30);
        IdentifiedModel model = Simulator.Run(plant with { Seed = seed }).Agents[0].Model!;
        Curve curve = Assert.Single(model.Curves);
        Assert.Equal((CurveKind.Tanh, 0), (curve.Kind, curve.State));
        Assert.Equal([2.3, 1.5], [curve.Rate, model.A[0][2]], (a, b) => Math.Abs(a - b) < 0.02);
    });

    [Fact]
    public void NeitherALinearPlantNorNoiseGetsACurve() => Seeds.AssertShare(5, of: 5, seed =>
    {
        Assert.Empty(Simulator.Run(CurvedPlants.Alone(x => [x[1], x[0]], [0, 1], [2, 0], 30) with { Seed = seed }).Agents[0].Model!.Curves);
        Assert.Empty(Simulator.Run(Pendulum with { Seed = seed, MeasurementNoise = [0.01, 0.01] }).Agents[0].Model!.Curves);
    });

    [Theory]
    [InlineData(CurveKind.Abs)]
    [InlineData(CurveKind.Sin)]
    [InlineData(CurveKind.Cos)]
    [InlineData(CurveKind.Tanh)]
    [InlineData(CurveKind.Exp)]
    public void TheJacobianIsThatOfFiniteDifferencesInTheBoxAndBeyond(CurveKind kind)
    {
        SparseMap map = new(new(2, []), 1, 2);
        map.Low.Set([-1, -1]);
        map.High.Set([1, 1]);
        map.Reach.Set([5, 5]);
        map.Add(new(0, [1], 0.7, new(kind, 0, -1.3)));
        map.Add(new(0, [], 2, new(kind, 1, 0.4)));
        double At(double x, double y)
        {
            Vec state = new(2), value = new(1);
            state.Set([x, y]);
            map.Evaluate(state, value);
            return value[0];
        }

        foreach ((double x, double y) in new[] { (0.3, -0.6), (1.8, 0.5), (-0.2, -2.5) })
        {
            Vec state = new(2);
            double[] jacobian = new double[2];
            state.Set([x, y]);
            map.AddJacobian(state, jacobian);
            Assert.Equal((At(x + 1e-6, y) - At(x - 1e-6, y)) / 2e-6, jacobian[0], 1e-6);
            Assert.Equal((At(x, y + 1e-6) - At(x, y - 1e-6)) / 2e-6, jacobian[1], 1e-6);
        }
    }

    [Fact]
    public void CurvesPassThroughTheFileAndABadOneIsNamed()
    {
        SavedController saved = Simulator.Run(Pendulum).Controllers[0];
        string json = new ControllerFile(["x", "v"], ["u"], [saved]).ToJsonString();
        IdentifiedModel read = ControllerFile.Parse(json).For(1).Model!;
        Assert.Matches(@"""sin\([.0-9]+\*x\)""", json);
        Assert.Equal(saved.Model!.Curves, read.Curves);
        Assert.Equal(saved.Model.Products, read.Products);
        Assert.Contains("features", Assert.Throws<FormatException>(() => ControllerFile.Parse(json.Replace("\"sin(", "\"sinh("))).Message);
    }

    [Fact]
    public void AModelFarFromZeroIsTheSameOnceSavedHoweverFarOutsideItsBox()
    {
        Features features = new(1, []);
        PlantModel live = new(features, 1, null);
        (features.Origin[0], live.Drift.Low[0], live.Drift.High[0], live.Drift.Reach[0]) = (100, 99, 102, 3);
        live.Drift.Add(new(0, [0, 0, 0], 0.5));
        live.Drift.Add(new(0, [0], -2));
        PlantModel loaded = ModelDescription.Load(ModelDescription.Of(new(live, 1, 0.01), [1]), new(1, []), 1);
        foreach (double x in (double[])[0, 98.5, 101, 110])
        {
            double[] expected = [0], actual = [0];
            live.Evaluate(0, [x], expected);
            loaded.Evaluate(0, [x], actual);
            Assert.Equal(expected[0], actual[0], 1e-6);
        }
    }

    [Fact]
    public void TheSearchAllocatesNothing() =>
        Allocation.AssertNoneOnceWarm(Pendulum with { Followers = [Pendulum.Followers[0] with { Plant = new Upright() }] });

    private sealed class Upright() : Plant(2, 1)
    {
        public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift) =>
            (drift[0], drift[1]) = (state[1], 9.81 * Math.Sin(state[0]));

        public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => (matrix[0], matrix[1]) = (0, 1);
    }
}
