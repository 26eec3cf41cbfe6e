using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>Turns a model into an <see cref="IdentifiedModel"/> that needs nothing else, and back.</summary>
internal static class ModelDescription
{
    /// <summary>
    /// A nominal drift is code, so it is described by its tangent at the operating point and by <see cref="PriorProducts"/>.
    /// </summary>
    public static IdentifiedModel Of(LocalModel local, ReadOnlySpan<double> extent)
    {
        PlantModel model = local.Plant;
        int n = model.States, m = model.Inputs;
        double[] constant = [.. model.Drift.Constant], linear = new double[n * n];
        OrderedDictionary<string, (int[] Factors, double[] Column)> products = [];
        List<Curve> curves = [];
        void Add(SparseMap.Term term)
        {
            (int row, double coefficient) = (term.Row, term.Coefficient);
            int[] factors = [.. term.Factors.Select(j => Number(model.Drift.Features, j))];
            if (term.HasCurve)
            {
                curves = [.. curves.Union([term.Curve])];
                factors = [.. factors, (3 * n) + curves.IndexOf(term.Curve)];
            }

            if (factors is [])
            {
                constant[row] += coefficient;
            }
            else if (factors is [int j] && j < n)
            {
                linear[(row * n) + j] += coefficient;
            }
            else
            {
                products.TryAdd(string.Join(' ', factors), (factors, new double[n]));
                products[string.Join(' ', factors)].Column[row] += coefficient;
            }
        }

        SparseMap[] boxes = model.Saved is null ? [model.Drift] : model.Version == 0 ? [model.Saved] : [model.Saved, model.Drift];
        double[] low = [.. Enumerable.Range(0, n).Select(j => boxes.Min(box => box.Low[j]))];
        double[] high = [.. Enumerable.Range(0, n).Select(j => boxes.Max(box => box.High[j]))];
        if (model.Saved is { } saved)
        {
            Expand(saved, term => Add(term with { Coefficient = model.PriorShare[term.Row] * term.Coefficient }));
            constant = [.. constant.Select((value, row) => value + (model.PriorShare[row] * saved.Constant[row]))];
        }
        else if (model.HasPrior)
        {
            double[] atCenter = model.Prior(local.Time, local.Center).ToArray();
            model.PriorJacobian(local.Time, local.Center, extent, linear);
            constant = [.. constant.Select((value, row) => value + (model.PriorShare[row] * atCenter[row]))];
            Dense.AddProduct(constant, -1, linear, local.Center);
            for (int j = 0; j < n && !model.Drift.IsCurved; j++)
            {
                // No fitted product is bound to the box, so it can be the whole operating region.
                double reach = extent[j] / local.Coupling;
                (low[j], high[j]) = (local.Center[j] - reach, local.Center[j] + reach);
            }

            SparseMap bends = PriorProducts.Fit(local, extent, low, high);
            Expand(bends, Add);
            Dense.AddScaled(constant, 1, bends.Constant);
        }

        Expand(model.Drift, Add);
        double[] slopes = new double[n * m * n];
        model.InputMatrix.AddJacobian(local.Center, slopes);
        return new()
        {
            A = [.. Dense.ToRows(linear, n).Select((row, i) => row.Concat(products.Values.Select(product => product.Column[i])).ToArray())],
            B = Dense.ToRows([.. local.G.Select((entry, at) => entry / (local.Coupling * model.InputGain[at % m]))], n),
            Constant = constant,
            Products = [.. products.Values.Select(product => product.Factors)],
            Curves = curves,
            InputGain = [.. model.InputGain],
            Delay = model.Latency.Delay,
            Lag = model.Latency.Lag,
            InputLatencies = model.Latencies.Distinct().Count() > 1
                ? [.. model.Latencies.Select(one => new[] { one.Delay, one.Lag })]
                : null,
            InputSlopes = Dense.MaxAbs(slopes) > 0 ? Dense.ToRows(slopes, n * m) : null,
            Center = [.. local.Center],
            Low = low,
            High = high,
            Extent = [.. extent],
            FitError = model.FitError,
        };
    }

    /// <summary>The angles that a model built on a saved one needs: the given ones, and any whose sine or cosine it has.</summary>
    public static int[] Angles(IdentifiedModel? saved, int states, IEnumerable<int> given) =>
    [
        .. given.Union(saved?.Products.SelectMany(factors => factors).Where(j => j >= states && j < 3 * states)
            .Select(j => j % states) ?? []),
    ];

    /// <summary>A model whose prior is a saved one.</summary>
    /// <exception cref="SettingException">The saved model has the wrong sizes.</exception>
    public static PlantModel Load(IdentifiedModel saved, Features features, int inputs)
    {
        int n = features.States;
        Validate(saved, n, inputs);
        SparseMap.Term Unit(int[] product) => new(
            0, [.. product.Where(j => j < 3 * n).Select(j => Variable(features, j))], 1,
            product.Where(j => j >= 3 * n).Select(j => saved.Curves[j - (3 * n)]).SingleOrDefault());
        SparseMap.Term[] terms = [.. Enumerable.Range(0, n).Select(features.FactorsOf).Concat(saved.Products).Select(Unit)];
        SparseMap drift = new(new(n, features.Angles), n, 0);
        PlantModel model = new(features, inputs, saved: drift) { FitError = saved.FitError };
        saved.Constant.CopyTo(drift.Constant);
        saved.Low.CopyTo(drift.Low);
        saved.High.CopyTo(drift.High);
        for (int j = 0; j < n; j++)
        {
            model.InputMatrix.Reach[j] = saved.High[j] - saved.Low[j];
            drift.Reach[j] = Math.Max(saved.Extent[j], model.InputMatrix.Reach[j]);
        }

        saved.InputGain?.CopyTo(model.InputGain, 0);
        for (int l = 0; l < inputs; l++)
        {
            model.Latencies[l] = saved.InputLatencies is { } own ? new(own[l][0], own[l][1]) : new(saved.Delay, saved.Lag);
        }

        Fill(drift, saved.A, terms);
        Fill(model.InputMatrix, saved.InputSlopes ?? [], terms);
        return model;
    }

    /// <summary>The design model of a lone follower, at the point that a model was described at.</summary>
    public static LocalModel Local(IdentifiedModel saved, double period)
    {
        int n = saved.A.Length, m = saved.B[0].Length;
        LocalModel local = new(Load(saved, new(n, Angles(saved, n, [])), m), coupling: 1, period);
        Restore(saved, local, new(n), holdingInput: null, leftOut: []);
        return local;
    }

    /// <summary>Moves a design model to the point that a saved one was described at.</summary>
    public static void Restore(
        IdentifiedModel saved, LocalModel local, OperatingRegion region, double[]? holdingInput, IReadOnlyList<int> leftOut)
    {
        Trim trim = new(local.Plant.States, local.Plant.Inputs);
        holdingInput?.CopyTo(trim.HoldingInput, 0);
        region.Include(saved.Extent);
        saved.Center.CopyTo(trim.Slot);
        PlantModel.ApplyGain(Dense.Flatten(saved.B), local.Plant.InputGain, 1, trim.InputMatrix);
        local.MoveTo(trim, region, new double[local.Exposure.Length], [.. saved.Center.Select((_, j) => leftOut.Contains(j))]);
    }

    private static void Fill(SparseMap map, double[][] rows, SparseMap.Term[] terms)
    {
        foreach ((int row, double[] coefficients) in rows.Index())
        {
            foreach ((int term, double coefficient) in coefficients.Index().Where(entry => entry.Item != 0))
            {
                map.Add(terms[term] with { Row = row, Coefficient = coefficient });
            }
        }
    }

    /// <summary>Multiplies out each product of states less their origins.</summary>
    private static void Expand(SparseMap map, Action<SparseMap.Term> add)
    {
        foreach ((int row, int[] factors, double coefficient, Curve curve) in map.Terms)
        {
            for (int kept = 0; kept < 1 << factors.Length; kept++)
            {
                double factor = factors.Where((_, k) => ((kept >> k) & 1) == 0)
                    .Aggregate(coefficient, (product, j) => product * (j < map.Features.States ? -map.Features.Origin[j] : 0));
                SparseMap.Term part = new(row, [.. factors.Where((_, k) => ((kept >> k) & 1) == 1)], factor, curve);
                if (factor != 0)
                {
                    // A slope that only cancels its product's must end where that does.
                    add(part is { Factors: [int state], HasCurve: false } && factors.Length > 1 && state < map.Features.States
                        ? new(row, [], factor, new(CurveKind.Boxed, state, 1))
                        : part);
                }
            }
        }
    }

    /// <summary>A variable as <see cref="IdentifiedModel.Products"/> numbers it.</summary>
    private static int Number(Features features, int variable) =>
        variable < features.States ? variable : features.StateOf(variable) + (features.States * (1 + ((variable - features.States) % 2)));

    private static int Variable(Features features, int number) => number < features.States
        ? number
        : features.States + (2 * Array.IndexOf(features.Angles, number % features.States)) + (number / features.States) - 1;

    private static void Validate(IdentifiedModel model, int states, int inputs)
    {
        SettingException.Require(
            model.Products.All(factors => factors.Length is > 0 and <= 10 && factors.Count(j => j >= 3 * states) <= 1
                && factors.All(j => j >= 0 && j < (3 * states) + model.Curves.Count)),
            "model.products",
            "must list up to 10 states by their place, from 0, and at most one curve");
        SettingException.Require(
            model.Curves.All(curve => Enum.IsDefined(curve.Kind) && curve.Kind != CurveKind.None && curve.State >= 0 && curve.State < states
                && double.IsFinite(curve.Rate)),
            "model.curves",
            "must each have a function, a state by its place from 0, and a finite rate");
        SettingException.RequireMatrix(model.A, states, states + model.Products.Length, "model.A");
        SettingException.RequireMatrix(model.B, states, inputs, "model.B");
        SettingException.RequireVector(model.Constant, states, "model.constant", "state");
        SettingException.RequireVector(model.Center, states, "model.center", "state");
        SettingException.RequireVector(model.Low, states, "model.low", "state");
        SettingException.RequireVector(model.High, states, "model.high", "state");
        SettingException.RequireVector(model.Extent, states, "model.extent", "state");
        SettingException.Require(model.Low.Zip(model.High).All(ends => ends.First <= ends.Second), "model.low", "must not exceed high");
        SettingException.Require(model.Extent.All(extent => extent > 0), "model.extent", "must be above 0");
        SettingException.RequireNonNegative(model.Delay, "model.delay");
        SettingException.RequireNonNegative(model.Lag, "model.lag");
        if (model.InputLatencies is { } latencies)
        {
            SettingException.RequireMatrix(latencies, inputs, 2, "model.input_latencies");
            SettingException.RequireNonNegative(Dense.Flatten(latencies).Min(), "model.input_latencies");
        }

        if (model.InputGain is { } gains)
        {
            SettingException.RequireVector(gains, inputs, "model.input_gain", "input");
            SettingException.Require(gains.All(gain => gain > 0), "model.input_gain", "must be above 0");
        }

        if (model.InputSlopes is { } slopes)
        {
            SettingException.RequireMatrix(slopes, states * inputs, states, "model.input_slopes");
        }
    }
}
