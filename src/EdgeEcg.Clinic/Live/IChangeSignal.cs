namespace EdgeEcg.Clinic.Live;

[Flags]
internal enum Topics
{
    None = 0,
    Records = 1,
    Alerts = 2,
    Jobs = 4,
}

/// <summary>Says that something changed, and not what. It is a hint that may be lost, so listeners also poll.</summary>
internal interface IChangeSignal
{
    /// <summary>Call it after the commit. It neither waits nor fails.</summary>
    /// <param name="siteId">Null when it concerns every site.</param>
    void Publish(Topics topics, Guid? siteId);

    /// <param name="siteId">Null to hear of every site.</param>
    ChangeListener Listen(Topics topics, Guid? siteId);
}
