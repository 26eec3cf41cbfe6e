using Phalanx.Critics;
using Phalanx.Numerics;

namespace Phalanx.Tests.Critics;

public class BasisTests
{
    private static readonly CriticOptions Gaussians = new()
    {
        Basis = BasisKind.Gaussian,
        Scale = [2, 1, 0.5],
        Centers = [[1, 0, 0], [0, -1, 0.5], [0.3, 0.3, -1]],
        Widths = [1, 2, 1.5],
    };

    [Theory]
    [InlineData("polynomial")]
    [InlineData("gaussian")]
    [InlineData("anchored")]
    public void DerivativesMatchFiniteDifferences(string kind)
    {
        Basis basis =
            (kind == "polynomial" ? new() { Degrees = [4, 2, 3], Scale = [2, 1, 0.5] } : Gaussians).CreateBasis(3, kind == "anchored");
        SeededRandom random = new(0, "basis");
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Uniform(-1, 1))];
        double[] weights = Draw(basis.Size), chi = Draw(3), direction = Draw(3), rate = new double[basis.Size], gradient = new double[3];
        double Along(double[] from, double step) => basis.Value([.. from.Zip(direction, (x, d) => x + (step * d))], weights);

        double slope = (Along(chi, 1e-6) - Along(chi, -1e-6)) / 2e-6;
        basis.Gradient(chi, weights, gradient);
        basis.AddRate(chi, direction, 2, rate);
        Assert.Equal(slope, Dense.Dot(gradient, direction), 1e-6);
        Assert.Equal(2 * slope, Dense.Dot(weights, rate), 1e-6);

        double[] origin = new double[3], hessian = new double[9];
        basis.Curvature(weights, hessian);
        Assert.Equal((Along(origin, 1e-4) - (2 * Along(origin, 0)) + Along(origin, -1e-4)) / 1e-8,
            Dense.QuadraticForm(hessian, direction), 1e-5);
    }

    [Fact]
    public void MonomialsComeByDegreeAndThenInDictionaryOrder()
    {
        Basis basis = new CriticOptions { Degrees = [2, 3] }.CreateBasis(2, anchored: true);
        Assert.Equal(["x^2", "x*v", "v^2", "x^3", "x^2*v", "x*v^2", "v^3"], basis.Names(["x", "v"]));
        Assert.Equal([4, 6, 9, 8, 12, 18, 27], basis.Values([2, 3]).ToArray());
    }

    [Fact]
    public void AGaussianIsThePapersAndAnAnchoredOneIsFlatAtTheOrigin()
    {
        Assert.Equal(Math.Exp(-(0.25 + 4 + 2.25) / 4), Gaussians.CreateBasis(3, anchored: false).Values([1, 1, 1])[1], 1e-15);
        Basis anchored = Gaussians.CreateBasis(3, anchored: true);
        double[] gradient = new double[3];
        anchored.Gradient([0, 0, 0], [1, 2, 3], gradient);
        Assert.Equal([0, 0, 0], gradient);
        Assert.Equal(0, anchored.Value([0, 0, 0], [1, 2, 3]));
    }

    [Fact]
    public void ABasisThatIsTooLargeIsRefusedBeforeItIsBuilt() =>
        Assert.Equal(
            "critic.degrees", Assert.Throws<SettingException>(() => new CriticOptions { Degrees = [10] }.CreateBasis(30, true)).Key);
}
