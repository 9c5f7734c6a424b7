using EdgeEcg.Monitor.Settings;

namespace EdgeEcg.Monitor.Doctor;

internal enum CheckStatus
{
    Pass,

    /// <summary>The monitor will work, but less well than it could.</summary>
    Warn,
    Fail,

    /// <summary>It does not apply, or another failure is in its way.</summary>
    Skip,
}

/// <summary>One thing that was checked.</summary>
/// <param name="Name">Lower-case words with hyphens, which scripts may rely on.</param>
/// <param name="Remedy">How to mend a warning or a failure.</param>
internal sealed record Check(string Name, CheckStatus Status, string Detail, string? Remedy = null)
{
    public static Check Pass(string name, string detail) => new(name, CheckStatus.Pass, detail);

    public static Check Skip(string name, string why) => new(name, CheckStatus.Skip, why);

    public static Check Warn(string name, string detail, string remedy) => new(name, CheckStatus.Warn, detail, remedy);

    public static Check Fail(string name, string detail, string remedy) => new(name, CheckStatus.Fail, detail, remedy);

    /// <summary>From a front end's message: its first sentence is the fault, and the rest the remedy.</summary>
    public static Check Fail(string name, string message) =>
        FrontEndSettings.InUsersWords(message).Split(". ", 2) is [var fault, var remedy]
            ? Fail(name, fault + ".", remedy)
            : Fail(name, FrontEndSettings.InUsersWords(message), "Check the front end's settings and its wires.");
}
