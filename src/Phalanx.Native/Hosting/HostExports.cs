using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Phalanx.App;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Native.Hosting;

/// <summary>The functions that the Python package alone calls. They are not in phalanx.h, and change together with that package.</summary>
internal static unsafe class HostExports
{
    /// <summary>Does a job. Its last part is "answer", in JSON, unless Python has stopped it.</summary>
    [UnmanagedCallersOnly(EntryPoint = "phalanx_python_call")]
    public static void Call(byte* json, Desk* desk)
    {
        try
        {
            using Host host = new(desk);
            host.Hand("answer", Encoding.UTF8.GetBytes(Answer(host, json).ToJsonString()));
        }
        catch (Exception)
        {
            // Nothing may reach C. Python has the cause, or else sees that the answer is missing.
        }
    }

    /// <summary>
    /// A phalanx_drift whose user pointer is a desk. Its Data has room for the time and the state, and then gives the drift.
    /// </summary>
    [UnmanagedCallersOnly(EntryPoint = "phalanx_python_drift")]
    public static void Drift(Desk* desk, double time, double* state, double* drift)
    {
        Span<double> shared = new(desk->Data, (int)(desk->DataBytes / sizeof(double)));
        int states = shared.Length - 1;
        shared[0] = time;
        new Span<double>(state, states).CopyTo(shared[1..]);
        if (desk->Serve(0) == 1)
        {
            shared[1..].CopyTo(new(drift, states));
        }
    }

    private static JsonObject Answer(Host host, byte* json)
    {
        try
        {
            return HostJobs.Do(host, Arguments.Text(json, "call"));
        }
        catch (Exception e)
        {
            Mishap mishap = Mishap.Of(e, host.Stop);
            return new() { ["error"] = Keyword.Of(mishap.Kind), ["message"] = mishap.Message };
        }
    }
}
