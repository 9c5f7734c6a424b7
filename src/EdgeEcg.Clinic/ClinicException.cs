namespace EdgeEcg.Clinic;

/// <summary>Something that the clinic's operator can put right. The message says what.</summary>
internal sealed class ClinicException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>True when what was asked for could never work, whatever the state of the machine.</summary>
    public bool IsWrongUsage { get; private init; }

    internal static ClinicException WrongUsage(string message) => new(message) { IsWrongUsage = true };
}
