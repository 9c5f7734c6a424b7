using EdgeEcg.Monitor.Flagging.Home;

namespace EdgeEcg.Monitor;

/// <summary>Something that the pipeline is asked to do, from another thread.</summary>
internal abstract record Order
{
    /// <summary>The wearer feels something.</summary>
    /// <param name="Note">What, in a few words, if the wearer said.</param>
    public sealed record Symptom(string? Note = null) : Order;

    /// <summary>The clinic's limits for the wearer, which replace its earlier ones.</summary>
    public sealed record SetLimits(IReadOnlyDictionary<string, double> Limits) : Order;

    /// <summary>What was learnt of the wearer before a restart.</summary>
    public sealed record Resume(Baseline Baseline) : Order;

    /// <summary>Someone else wears the device now, so what was learnt of the wearer is forgotten.</summary>
    public sealed record NewPatient : Order;
}
