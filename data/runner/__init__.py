"""Work over many sites: on cores or a Dask cluster, in background jobs, and with results kept in the cache."""

from data.runner.annual_measures import SiteMeasures, has_annual_measures
from data.runner.cleaning import Cleaner
from data.runner.cleaning_tasks import SiteStatistics
from data.runner.disk_cache import DiskCache, digest_of
from data.runner.jobs import Job, Jobs
from data.runner.methods import MethodRunner
from data.runner.sites import SiteSet
from data.runner.sources import sources_of, stored_sources
from data.runner.workers import Workers

__all__ = [
    "Cleaner",
    "DiskCache",
    "Job",
    "Jobs",
    "MethodRunner",
    "SiteMeasures",
    "SiteSet",
    "SiteStatistics",
    "Workers",
    "digest_of",
    "has_annual_measures",
    "sources_of",
    "stored_sources",
]
