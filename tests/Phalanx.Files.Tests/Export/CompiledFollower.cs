using System.Diagnostics;
using System.Runtime.InteropServices;
using Phalanx.Control;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Export;

/// <summary>An exported controller, compiled and loaded into this process. A message crosses as a row of doubles.</summary>
internal sealed class CompiledFollower : IDisposable
{
    private const string Strict = "-std=c99 -pedantic -Wall -Wextra -Werror -Wshadow -Wdouble-promotion";
    private const int Head = 5, Vectors = 6;
    private const string Shim = """
        #include "NAME.c"
        static controller one;
        static void narrow(real *to, const double *from, int count) { while (count--) to[count] = (real)from[count]; }
        static void widen(double *to, const real *from, int count) { while (count--) to[count] = (double)from[count]; }
        #define VECTORS(m) {(m).state, (m).input, (m).drift, (m).correction, (m).leader_state, (m).leader_rate}

        void trial_observe(int64_t step, const double *state, const double *offset, double *row)
        {
            real x[N], h[N];
            message m;
            real *vectors[] = VECTORS(m);
            if (step == 0) NAME_start(&one);
            narrow(x, state, N);
            narrow(h, offset, N);
            NAME_observe(&one, step, x, h, NULL, &m);
            row[0] = m.sender, row[1] = m.has_rates, row[2] = m.step, row[3] = m.leader_step, row[4] = m.news_step;
            for (int k = 0; k < 6; k++) widen(row + 5 + k * N, vectors[k], N);
        }

        void trial_step(const double *row, int count, double *command)
        {
            message all[LINKS];
            const message *heard[LINKS];
            for (int at = 0; at < count; at++, row += 5 + 6 * N) {
                message *m = &all[at];
                real *vectors[] = VECTORS(*m);
                m->sender = row[0], m->has_rates = row[1], m->step = row[2], m->leader_step = row[3], m->news_step = row[4];
                for (int k = 0; k < 6; k++) narrow(vectors[k], row + 5 + k * N, N);
                heard[at] = m;
            }
            widen(command, NAME_step(&one, heard, count), M);
        }

        """;

    private readonly nint _library;
    private readonly ObserveFunction _observe;
    private readonly StepFunction _step;
    private readonly AgentMessage _sent;

    public CompiledFollower(string folder, string name, Formation formation, bool isFloat)
    {
        string library = Path.Join(folder, $"{name}-{isFloat}.so");
        File.WriteAllText(Path.Join(folder, "shim.c"), Shim.Replace("NAME", name));
        Compile($"-shared -fPIC shim.c -o {Path.GetFileName(library)}", isFloat, folder);
        _library = NativeLibrary.Load(library);
        _observe = Marshal.GetDelegateForFunctionPointer<ObserveFunction>(NativeLibrary.GetExport(_library, "trial_observe"));
        _step = Marshal.GetDelegateForFunctionPointer<StepFunction>(NativeLibrary.GetExport(_library, "trial_step"));
        _sent = new(formation.States, formation.Inputs) { IsNewsConfirmed = true };
    }

    private delegate void ObserveFunction(long step, double[] state, double[] offset, [Out] double[] row);

    private delegate void StepFunction(double[] rows, int count, [Out] double[] command);

    public static void Compile(string arguments, bool isFloat, string folder) => Run(
        Environment.GetEnvironmentVariable("PHALANX_CC") ?? "cc", $"{Strict} {(isFloat ? "-DPHALANX_FLOAT" : "")} {arguments} -lm", folder);

    /// <summary>What a program prints. It must succeed, and print no error.</summary>
    public static string Run(string program, string arguments, string folder)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 && error.Result.Length == 0
            ? output
            : throw new InvalidOperationException($"{program} {arguments} exited with {process.ExitCode}: {output}{error.Result}");
    }

    public AgentMessage Observe(long step, ReadOnlySpan<double> state, double[] offset)
    {
        int n = state.Length;
        double[] row = new double[Head + (Vectors * n)];
        _observe(step, [.. state], offset, row);
        _sent.Sender = (int)row[0];
        _sent.HasRates = row[1] != 0;
        _sent.Step = (long)row[2];
        _sent.LeaderStep = (long)row[3];
        _sent.NewsStep = (long)row[4];
        for (int k = 0; k < Vectors; k++)
        {
            row.AsSpan(Head + (k * n), n).CopyTo(Vector(_sent, k));
        }

        return _sent;
    }

    public void Step(IEnumerable<AgentMessage> heard, double[] command)
    {
        double[][] rows = [.. heard.Select(Row)];
        _step([.. rows.SelectMany(row => row)], rows.Length, command);
    }

    public void Dispose() => NativeLibrary.Free(_library);

    private static double[] Row(AgentMessage message) =>
    [
        message.Sender, message.HasRates ? 1 : 0, message.Step, message.LeaderStep, message.NewsStep,
        .. Enumerable.Range(0, Vectors).SelectMany(k => Vector(message, k).ToArray()),
    ];

    private static Span<double> Vector(AgentMessage message, int place) => place switch
    {
        0 => message.State,
        1 => message.Input,
        2 => message.Drift,
        3 => message.Correction,
        4 => message.LeaderState,
        _ => message.LeaderRate,
    };
}
